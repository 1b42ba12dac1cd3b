"""FadeLab shows how a printed image will age. The public Python API is `fadelab.api`."""

__version__ = "0.1.0"
