"""What the user says about things that a file may leave open."""

from dataclasses import dataclass

from fairsub_pyomo.errors import InputError

DECIMALS = ("point", "comma")
DATE_ORDERS = ("dmy", "mdy", "ymd")


@dataclass(frozen=True)
class Hints:
    encoding: str | None = None
    """Of text files that are not Unicode."""
    decimal: str | None = None
    date_order: str | None = None
    no_header: bool = False
    """The moves table has no header row, so its columns are called 1, 2 and so on."""
    nulls: tuple[str, ...] = ()
    """Texts that stand for a blank cell."""

    def __post_init__(self) -> None:
        for flag, value, choices in (
            ("--decimal", self.decimal, DECIMALS),
            ("--date-order", self.date_order, DATE_ORDERS),
        ):
            if value is not None and value not in choices:
                raise InputError(f"{flag} cannot be {value!r}. Choose from {', '.join(choices)}.")
        try:
            if self.encoding is not None:
                "a".encode(self.encoding)
        except (LookupError, TypeError, ValueError):
            raise InputError(
                f"--encoding {self.encoding!r} is not a known encoding. "
                "Give one such as cp1252, cp1250, cp1251, gbk or cp932."
            ) from None
