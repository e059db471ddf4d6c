"""Sparing a test the painting of figures. As a script, this is the command `qra` with blank figures."""

from matplotlib.figure import Figure

_SAVEFIG = Figure.savefig


def save_blank(figure, *arguments, **options):
    """The figure has been built by now: only its layout and painting are left out."""
    _SAVEFIG(Figure((1, 1)), *arguments, **options)


if __name__ == "__main__":
    from qra.cli import main

    Figure.savefig = save_blank
    main()
