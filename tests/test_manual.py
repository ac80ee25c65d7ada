import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest

import slugsim
from slugsim._warning_codes import ADVICE
from validation.manual import closure_tables, result_tables
from validation.pictures import GALLERY

ROOT = Path(__file__).parent.parent
PAGES = {path.name: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}
TEXT = {name: path.read_text("utf-8") for name, path in PAGES.items()}
EXAMPLES = ROOT / "docs" / "examples"


@pytest.mark.parametrize(
    "page", [name for name, text in TEXT.items() if re.search("```(python|toml|console)", text)]
)
def test_the_examples_of_a_page_run_in_order(cli, page):
    """A TOML block goes to the file that its first line names. Shown output must be printed.

    A tutorial has only the files that it links to. Slow commands are in `sh` blocks, and not run.
    """
    for name in re.findall(r"\]\(examples/(.*?)\)", TEXT[page]):
        shutil.copy(EXAMPLES / name, name)
    names = {}
    for language, block in re.findall(r"```(python|toml|console)\n(.*?)```", TEXT[page], re.S):
        if language == "python":
            exec(block, names)
        elif language == "toml":
            assert tomllib.loads(block)
            if named := re.match(r"# (?:Add to the end of )?(\S+\.toml)", block):
                with Path(named[1]).open("a", encoding="utf-8") as file:
                    file.write(block)
        else:
            for command, shown in re.findall(r"^\$ slugsim (.*)\n((?:[^$].*\n)*)", block, re.M):
                outcome = cli(*shlex.split(command, comments=True))
                assert outcome.code == 0, outcome.err
                for line in shown.splitlines():
                    assert " ".join(line.split()) in " ".join(outcome.out.split())


def test_the_readme_s_speeds_are_those_of_the_benchmarks():
    speeds = TEXT["README.md"].partition("- **Speed")[2].partition("\n\n")[0]
    works = "with a ramp, with slugs", "with sizing, on one core", "run cases/tieback.toml`"
    measured = [re.search(rf"{work} \| ([\d.]+) s", TEXT["performance.md"])[1] for work in works]
    assert re.findall(r"\*\*(\d+)\*\*", speeds) == [f"{float(time):.0f}" for time in measured]


def test_links_lead_somewhere():
    for name, text in TEXT.items():
        for target in re.findall(r"\]\(([^)#:]+)[)#]", text):
            assert (PAGES[name].parent / target).exists(), (name, target)


@pytest.mark.parametrize("page", [name for name in TEXT if name.startswith("tutorial")])
def test_a_tutorial_quotes_its_files_as_they_are(page):
    files = [path.read_text("utf-8") for path in EXAMPLES.glob("*.*")]
    for block in re.findall(r"```(?:toml|text)\n(?!# Add)(.*?)```", TEXT[page], re.S):
        assert any(block in file for file in files), block


def test_the_tutorials_cases_load():
    for path in EXAMPLES.glob("*.toml"):
        slugsim.load_case(path)


def test_the_gallery_has_every_template():
    templates = {path.stem for path in (ROOT / "cases").glob("*.toml")}
    shown = set(re.findall(r"figures/gallery/(\w+)\.png", TEXT["gallery.md"]))
    assert shown == set(GALLERY) == templates


def test_the_closure_page_is_current():
    assert closure_tables() in TEXT["closures.md"]


def test_the_page_of_results_is_current():
    assert result_tables() in TEXT["results.md"]


def test_every_public_name_is_documented():
    for module in (slugsim, slugsim.analysis, slugsim.plots):
        for name in set(module.__all__) - {"__version__"}:
            assert getattr(module, name).__doc__ or name == "QuantityLike"  # an alias has none
            assert re.search(rf"`{name}\b", TEXT["api.md"]), name


def test_every_warning_code_is_documented():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "slugsim").rglob("*.py"))
    codes = set(re.findall(r'(?:Notice\(|found\.append\(\s*\()\s*"([a-z_]+)"', source))
    assert {code for code in codes if f"`{code}`" not in TEXT["warnings.md"]} == set()


def test_warnings_are_listed_with_their_severity():
    for severity, codes in re.findall(r"^\| (\w+) \| (`.*?) \|", TEXT["warnings.md"], re.M):
        assert {ADVICE[code].severity for code in re.findall("`(.*?)`", codes)} == {severity}, codes


def test_every_key_of_a_case_is_documented():
    from slugsim._case import model

    tables = [
        t for t in vars(model).values() if isinstance(t, type) and issubclass(t, model.Section)
    ]
    pages = TEXT["case.md"] + TEXT["vessels.md"]
    keys = {key for table in tables for key in table.model_fields}
    assert {key for key in keys if not re.search(rf"[`\[.]{key}[`\]]", pages)} == set()
