"""Dates that are written as plain numbers: 20240102, 200101, 1990.25, serials and Unix time."""

import numpy as np

from qfa_kernel.arrays import BoolArray, DateArray, FloatArray
from qfa_kernel.series import names
from qfa_kernel.series.reading.dates import DAY_MS, NOT_A_DATE, Integers, are_quarters, calendar

# Where each program starts to count days.
_DAY_ZERO = {
    "spreadsheet": np.datetime64("1899-12-30", "ms"),
    "R": np.datetime64("1970-01-01", "ms"),
    "Stata or SAS": np.datetime64("1960-01-01", "ms"),
    "MATLAB": np.datetime64("-0001-12-31", "ms"),
}
_FEWEST_WEEKDAYS = 20
_UNIX_EPOCH = np.datetime64("1970-01-01", "ms")
_NEARLY_ALL = 0.9


def dates_from_numbers(
    values: FloatArray, heading: str, trusted: bool, order: str | None
) -> tuple[DateArray, str] | None:
    """The dates and the form that they were in, if nearly all are in one form.

    A column is `trusted` if it is named or chosen as dates. Any other must also step like a
    calendar to be tried in the forms that any number fits.
    """
    present = ~np.isnan(values)
    if not present.any():
        return None
    numbers = np.clip(np.nan_to_num(values, nan=-1), -1, 4e18)
    whole = np.where(numbers % 1 == 0, numbers, -1).astype(np.int64)
    forms = [
        ("yyyymmdd", lambda: _packed_days(whole)),
        ("yyyymm", lambda: _plausible(whole // 100, calendar(whole // 100, whole % 100, 1))),
        ("yyyymmddhhmm", lambda: _packed_days(whole // 10**4) + clock_of(whole % 10**4 * 100)),
        ("yyyymmddhhmmss", lambda: _packed_days(whole // 10**6) + clock_of(whole % 10**6)),
        ("yyyyq", lambda: _packed_quarters(whole, present)),
        ("years", lambda: _years(numbers, heading)),
    ]
    if trusted:
        forms += [
            ("yymmdd", lambda: _short_packed_days(whole)),
            ("day, month and year run together", lambda: _year_last(whole, order)),
        ]
    if trusted or _steps_like_a_calendar(numbers[present]):
        program = _counting_program(numbers[present])
        forms += [
            (f"{program} day numbers", lambda: _day_numbers(numbers, program)),
            ("Unix time, in UTC", lambda: _unix_times(numbers)),
        ]
    for form, convert in forms:
        dates = convert()
        if np.mean(~np.isnat(dates[present])) >= (_NEARLY_ALL if trusted else 1):
            return dates, form
    return None


def clock_of(packed: Integers) -> np.ndarray:
    """Times of day from hhmmss; NaT where there is no such time."""
    hour, minute, second = packed // 10**4, packed // 100 % 100, packed % 100
    real = (packed >= 0) & (hour <= 24) & (minute < 60) & (second < 60)
    seconds = ((hour * 60 + minute) * 60 + second).astype("timedelta64[s]")
    return np.where(real, seconds, np.timedelta64("NaT", "s"))


def _plausible(year: np.ndarray, dates: DateArray) -> DateArray:
    return np.where((year >= 1500) & (year <= 2200), dates, NOT_A_DATE)


def _packed_days(whole: Integers) -> DateArray:
    year = np.minimum(whole // 10**4, 10**4)
    return _plausible(year, calendar(year, whole // 100 % 100, whole % 100))


def _packed_quarters(whole: Integers, present: BoolArray) -> DateArray:
    year = np.minimum(whole // 10, 10**4) * are_quarters(whole[present] % 10)
    return _plausible(year, calendar(year, 3 * (whole % 10) - 2, 1))


def _short_packed_days(whole: Integers) -> DateArray:
    century = np.where(whole >= 500_000, 19_000_000, 20_000_000)
    dates = _packed_days(np.where((whole > 0) & (whole < 10**6), whole + century, -1))
    # Counts and serials stray into days that do not exist, and never skip from 31 to 101.
    is_packed = not np.isnat(dates[whole >= 0]).any() and len(np.unique(whole // 100)) > 1
    return dates if is_packed else np.full(len(whole), NOT_A_DATE)


def _years(numbers: FloatArray, heading: str) -> DateArray:
    """1990, months to 1990.12, quarters to 1990.4, or a fraction of the year such as 1990.25."""
    year = np.minimum(numbers, 10**4).astype(np.int64)
    first = 1 if names.is_just(heading, names.YEAR) and np.median(year) > 500 else 1500
    real = (year >= first) & (year <= 2200)
    if not real.any():
        return np.full(len(numbers), NOT_A_DATE)
    fraction = np.where(real, numbers - year, 0)
    hundredths, twelfths = fraction[real] * 100, fraction[real] * 12
    tenths = np.round(fraction * 10).astype(np.int64)
    if (
        np.allclose(hundredths, np.round(hundredths))
        and 0.5 < hundredths.min() <= hundredths.max() < 12.5
    ):
        dates = calendar(year, np.round(fraction * 100).astype(np.int64), 1)
    elif np.allclose(hundredths, np.round(hundredths, -1)) and are_quarters(tenths[real]):
        dates = calendar(year, 3 * tenths - 2, 1)
    elif np.allclose(twelfths, np.round(twelfths), atol=0.07):
        dates = calendar(year, np.round(fraction * 12).astype(np.int64) + 1, 1)
    else:
        length = (calendar(year + 1, 1, 1) - calendar(year, 1, 1)).astype(np.int64)
        dates = calendar(year, 1, 1) + (fraction * length / 1000).astype("timedelta64[s]")
    return np.where(real, dates, NOT_A_DATE)


def _year_last(whole: Integers, order: str | None) -> DateArray:
    """ddmmyyyy or mmddyyyy, if only one of them fits."""
    year, left, right = whole % 10**4, np.minimum(whole // 10**6, 99), whole // 10**4 % 100
    readings = {"dmy": calendar(year, right, left), "mdy": calendar(year, left, right)}
    fitting = [
        dates
        for name, dates in readings.items()
        if order == name or (order is None and not np.isnat(dates[whole >= 0]).any())
    ]
    return _plausible(year, fitting[0]) if len(fitting) == 1 else np.full(len(whole), NOT_A_DATE)


def _steps_like_a_calendar(numbers: FloatArray) -> bool:
    """One way and mostly evenly, though not by ones throughout, as a count of rows does."""
    steps = np.diff(numbers)
    if len(steps) < _FEWEST_WEEKDAYS or not ((steps > 0).all() or (steps < 0).all()):
        return False
    usual = abs(float(np.median(steps)))
    is_even = np.mean(np.abs(np.abs(steps) - usual) <= 0.1 * usual) > 0.6
    if numbers.min() >= 1e8:
        return bool(is_even and usual % 60 == 0)
    is_period = usual in (7, 30, 30.5, 31, 91, 92) or (usual == 1 and np.abs(steps).max() > 1)
    return bool(is_even and is_period and numbers.min() >= 10_000)


def _counting_program(numbers: FloatArray) -> str:
    """The programs start on different weekdays, so only one leaves the weekends empty."""
    days = np.unique(np.clip(numbers, 0, 1e6).astype(np.int64)).astype("timedelta64[D]")
    if len(days) >= _FEWEST_WEEKDAYS and len(np.unique(days.astype(np.int64) % 7)) == 5:
        for program, zero in _DAY_ZERO.items():
            dates = (zero + days).astype("datetime64[D]")
            is_past = np.datetime64("1900") < dates[0] and dates[-1] < np.datetime64("today") + 366
            if is_past and np.is_busday(dates).all():
                return program
    return "MATLAB" if 690_000 < np.median(numbers) < 770_000 else "spreadsheet"


def _day_numbers(numbers: FloatArray, program: str) -> DateArray:
    # Small numbers under a heading such as "Day" are counts, not spreadsheet dates before 1927.
    lowest = 10_000 if program == "spreadsheet" else 0
    real = (numbers >= lowest) & (numbers < (770_000 if program == "MATLAB" else 80_000))
    seconds = np.round(np.where(real, numbers, 0) * DAY_MS / 1000).astype("timedelta64[s]")
    is_dated = (numbers[numbers >= 0] >= lowest).all()
    return np.where(real & is_dated, _DAY_ZERO[program] + seconds, NOT_A_DATE)


def _unix_times(numbers: FloatArray) -> DateArray:
    """In seconds or any thousandth of them, whichever puts the dates between 1973 and 2096."""
    for per_second in (1, 1e3, 1e6, 1e9):
        if 1e8 <= np.median(numbers) / per_second < 4e9:
            real = (numbers >= 0) & (numbers / per_second < 4e9)
            since = np.round(np.where(real, numbers, 0) / per_second * 1000)
            return np.where(real, _UNIX_EPOCH + since.astype("timedelta64[ms]"), NOT_A_DATE)
    return np.full(len(numbers), NOT_A_DATE)
