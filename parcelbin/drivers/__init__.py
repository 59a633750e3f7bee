"""What moves the air between the steps of the microphysics."""

from parcelbin.drivers import box, column, parcel

DRIVERS = {"box": box.DRIVER, "parcel": parcel.DRIVER, "column": column.DRIVER, "host": box.DRIVER}
