"""Judging a fit or an adjustment. Users reach all of it through `amb.Result.diagnostics`."""

__all__: list[str] = []
