"""netCDF files under any path. On Windows the library opens only ASCII ones."""

from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    import xarray as xr


def _opened(path: Path, mode: Literal["r", "w"]) -> Any:
    import netCDF4

    if str(path.absolute()).isascii():
        return netCDF4.Dataset(path, mode)
    if not path.name.isascii():  # slugsim writes no such name
        return netCDF4.Dataset("memory", memory=path.read_bytes())
    with chdir(path.parent):
        return netCDF4.Dataset(path.name, mode)


@contextmanager
def writing(path: Path, data: "xr.Dataset") -> Iterator[Any]:
    """Write a data set, and give the open file for more.

    The library reports a failed write, such as a full disk, as a RuntimeError.
    """
    from xarray.backends import NetCDF4DataStore

    try:
        with _opened(path, "w") as file:
            data.dump_to_store(NetCDF4DataStore(file))
            yield file
    except RuntimeError as error:
        if not str(error).startswith("NetCDF"):
            raise
        raise OSError(
            f"The netCDF file could not be written ({error}); the disk may be full"
        ) from None


def open_dataset(path: Path) -> "xr.Dataset":
    """Open a netCDF data set lazily, so that values are read only when they are used."""
    import xarray as xr

    plain = str(path.absolute()).isascii()
    source: Any = path if plain else xr.backends.NetCDF4DataStore(_opened(path, "r"))
    return xr.open_dataset(source, decode_timedelta=False)
