"""Options that turn a forecast into crews and shifts."""

from hts.options.declare import File, Option, Options


class ShiftOptions(Options):
    heading = "Shifts"

    shifts: File = Option(None, "file", "The shifts that are worked: shift,start,hours and optional cost,weekdays.")
