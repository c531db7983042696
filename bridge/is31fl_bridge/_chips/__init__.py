"""What the datasheets say: the models as data, and one driver for each family."""

from .driver import Driver
from .matrix import MatrixDriver
from .models import Family
from .write_only import Driver3196, Driver3235

DRIVERS: dict[Family, type[Driver]] = {
    "matrix": MatrixDriver,
    "3196": Driver3196,
    "3235": Driver3235,
}
