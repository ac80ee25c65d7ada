"""The jobs behind the public functions: each joins the layers below into one result."""
