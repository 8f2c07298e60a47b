"""Series of another year, or of a typical one, laid on the horizon."""

import unittest
from datetime import UTC, datetime

from series_rig import HOUR, SeriesTest, lines, starts

BERLIN = "Europe/Berlin"


def label(t):
    """A value that spells its row's start: YYMMDDHH, and a half more in the repeated hour."""
    return int(f"{t:%y%m%d%H}") + t.fold / 2


def hourly(first_day, days, zone="UTC"):
    return lines("time,price", [f"{t:%F %R},{label(t)}" for t in starts(first_day, days, zone)])


YEAR_2019 = hourly("2019-01-01", 365)
YEARS_OF_MONTHS = [1998, 1996, 2005, 1991, 2003, 1998, 2001, 1994, 2005, 1999, 2002, 1990]
TYPICAL = [t.replace(year=YEARS_OF_MONTHS[t.month - 1]) for t in starts("2019-01-01", 365, "UTC")]
TMY3 = lines(
    "1,SITE,XX,0.0,50,0,10\nDate (MM/DD/YYYY),Time (HH:MM),price",
    [f"{t:%m/%d/%Y},{t.hour + 1:02}:00,{label(t)}" for t in TYPICAL],
)


class OtherYears(SeriesTest):
    def laid(self, text, start, steps, keys, zone="UTC"):
        return self.read(text, f"steps: {steps}, start: {start}, timezone: {zone}", keys)

    def test_a_leap_day_repeats_28_february_and_is_otherwise_passed_over(self):
        prices = self.laid(YEAR_2019, "2024-02-28 23:00", 26, "year: 2019")
        self.assertEqual(prices, [19022823, *range(19022800, 19022824), 19030100])
        leap = hourly("2020-02-27", 5)
        self.assertEqual(self.laid(leap, "2023-02-28 23:00", 2, "year: 2020"), [20022823, 20030100])
        self.assertEqual(self.laid(leap, "2024-02-29 05:00", 1, "year: 2020"), [20022905])
        without = "".join(line for line in leap.splitlines(True) if "02-29" not in line)
        self.assertEqual(self.laid(without, "2024-02-29 05:00", 1, "year: 2020"), [20022805])

    def test_new_year_runs_on_if_the_file_does_and_else_starts_over(self):
        eve = "2030-12-31 23:00"
        self.assertEqual(self.laid(YEAR_2019, eve, 2, "year: 2019"), [19123123, 19010100])
        winter = hourly("2019-12-01", 60)
        self.assertEqual(self.laid(winter, eve, 2, "year: 2019"), [19123123, 20010100])
        prices = self.laid(YEAR_2019, "2030-01-01 00:00", 2, "year: 2019, timezone: UTC", BERLIN)
        self.assertEqual(prices, [19123123, 19010100])

    def test_a_file_on_the_local_clock_keeps_its_clock_times(self):
        local = hourly("2019-01-01", 365, BERLIN)
        for start, right in {
            "2025-03-30 01:00": [19033001, 19033003, 19033004],  # the horizon skips an hour
            "2025-03-31 01:00": [19033101, 19033101, 19033103],  # the file does
            "2025-10-26 01:00": [19102601, 19102602, 19102602],  # the horizon repeats one
            "2025-10-27 01:00": [19102701, 19102702, 19102703],  # the file does
            "2024-10-27 01:00": [19102701, 19102702, 19102702.5],  # both do
        }.items():
            self.assertEqual(self.laid(local, start, 3, "year: 2019", BERLIN), right)

    def test_a_file_in_utc_keeps_the_sun_in_place(self):
        prices = self.laid(YEAR_2019, "2025-03-30 01:00", 3, "year: 2019, timezone: UTC", BERLIN)
        self.assertEqual(prices, [19033000, 19033001, 19033002])

    def test_weekdays_match_on_every_day_of_a_year(self):
        for text, year in ((YEAR_2019, 2019), (TMY3, "typical")):
            prices = self.laid(text, "2024-01-01 00:00", 24 * 380, f"year: {year}, match: weekday")
            for step, price in enumerate(prices):
                wanted = datetime(2024, 1, 1) + step * HOUR
                taken = datetime.strptime(f"{price:08.0f}", "%y%m%d%H")
                self.assertEqual((taken.weekday(), taken.hour), (wanted.weekday(), wanted.hour))
                apart = abs(taken.timetuple().tm_yday - wanted.timetuple().tm_yday)
                self.assertLessEqual(min(apart, 366 - apart), 7)

    def test_a_typical_year_joins_months_of_different_years(self):
        moments = starts("2024-01-01", 367, BERLIN)
        by_date = {(t.month, t.day, t.hour): label(t) for t in TYPICAL}
        by_date |= {(2, 29, hour): by_date[2, 28, hour] for hour in range(24)}
        right = [by_date[t.month, t.day, t.hour] for t in (m.astimezone(UTC) for m in moments)]
        prices = self.laid(TMY3, "2024-01-01 00:00", len(moments), "year: typical", BERLIN)
        self.assertEqual(prices, right)

    def test_steps_that_span_two_stretches_get_the_mean(self):
        horizon = "steps: 1, step_minutes: 120, start: 2030-12-31 23:00"
        self.assertEqual(self.read(YEAR_2019, horizon, "year: 2019"), [(19123123 + 19010100) / 2])

    def test_dates_without_a_year(self):
        horizon = "steps: 2, start: 2025-01-31 23:00"
        for header, row in {
            "Month,Day,Hour,price": lambda t: f"{t.month},{t.day},{t.hour}",
            "Date/Time,price": lambda t: f" {t:%m/%d}  {t.hour + 1:02}:00:00",
        }.items():
            text = lines(header, [f"{row(t)},{label(t)}" for t in starts("2019-01-30", 4, "UTC")])
            self.refusal(text, horizon, naming=["Add year: typical"])
            self.assertEqual(self.read(text, horizon, "year: typical"), [19013123, 19020100])
            self.refusal(text, horizon, "year: typical, match: weekday", ["no weekdays"])

    def test_the_refusal_names_the_year_to_take(self):
        horizon = "steps: 1, start: 2025-06-01 12:00"
        self.refusal(YEAR_2019, horizon, naming=["add year: 2019"])
        self.assertEqual(self.read(YEAR_2019, horizon, "year: 2019"), [19060112])
        for start in ("2025-06-01 12:00", "2000-06-01 12:00", "1998-06-30 23:00"):
            self.refusal(TMY3, f"steps: 2, start: {start}", naming=["add year: typical"])
        two = hourly("2019-05-01", 400)
        self.refusal(two, horizon, "year: typical", ["both in 2019 and in 2020", "year: 2019"])
        self.assertEqual(self.read(two, horizon, "year: 2019"), [19060112])

    def test_gaps_and_slips_are_not_papered_over(self):
        horizon = "steps: 3, start: 2025-06-01 11:00"
        holed = YEAR_2019.replace("2019-06-01 12:00,19060112.0\n", "")
        for keys in ("year: 2019", "year: typical"):
            self.refusal(holed, horizon, keys, ["gap", "2019-06-01 12:00"])
        self.refusal(YEAR_2019, horizon, "year: 2018", ["needs 2018-06-01"])
        self.refusal(YEAR_2019, horizon, "year: last", ["typical"])
        self.refusal(YEAR_2019, horizon, "match: weekday", ['Add "year"'])
        self.refusal(YEAR_2019, "steps: 3", "year: 2019", ["horizon.start"])
        self.refusal(YEAR_2019, f"{horizon}, timezone: {BERLIN}", "year: 2019", ["timezone: UTC"])


if __name__ == "__main__":
    unittest.main()
