"""A file that can be read in two ways is refused, and the key that the message names reads it."""

import unittest

from series_rig import SeriesTest, lines, starts, value_at

MORNING = "steps: 2, start: 2024-01-15 02:00"


def numbered(header, numbers, day="2024-01-15"):
    return lines(header, [f"{day},{number},{10 * number}" for number in numbers])


class Remedies(SeriesTest):
    def follow(self, text, horizon, remedy, right, keys=""):
        self.refusal(text, horizon, keys, [remedy])
        self.assertEqual(self.read(text, horizon, f"{remedy}, {keys}"), right)

    def test_hours_without_a_0_or_a_24(self):
        text = numbered("Date,Hour,price", range(1, 9))
        self.follow(text, MORNING, "stamps: end", [30, 40])
        self.follow(text, MORNING, "stamps: start", [20, 30])

    def test_days_that_run_up_to_midnight(self):
        moments = starts("2024-01-15", 2, "UTC", 30)[1:49]
        text = lines("time,price", [f"{t:%F %R},{i}" for i, t in enumerate(moments, 1)])
        self.follow(text, MORNING, "stamps: end", [5.5, 7.5])
        self.follow(text, MORNING, "stamps: start", [4.5, 6.5])
        from_first = "steps: 1, start: 2024-01-15 00:30"
        self.assertEqual(self.read(text, from_first, warning="stamps: end"), [1.5])

    def test_a_24_00_in_a_part_of_a_day(self):
        text = lines("time,price", [f"2024-01-15 {hour}:00,{hour}" for hour in range(20, 25)])
        self.follow(text, "steps: 2, start: 2024-01-15 21:00", "stamps: end", [22, 23])

    def test_stamps_with_bare_hours(self):
        text = lines("period,price", [f"2024-01-15T{hour:02},{hour}" for hour in range(9)])
        self.follow(text, MORNING, "stamps: end", [3, 4])

    def test_a_column_that_names_another_zone(self):
        text = lines("time,Time Zone,price", [f"2024-01-15 0{h}:00,EST,{h}" for h in range(9)])
        horizon = f"{MORNING}, timezone: America/Chicago"
        self.read(text, horizon, warning="marked EST")
        self.assertEqual(self.read(text, horizon, "timezone: America/New_York"), [3, 4])

    def test_a_first_row_that_seems_to_be_missing(self):
        text = "time,price\n2024-01-15 03:00,1\n2024-01-15 04:00,2\n"
        self.follow(text, MORNING, "stamps: end", [1, 2])

    def test_periods_that_fill_no_day(self):
        text = numbered("Date,Period,price", range(1, 11))
        self.follow(text, MORNING, "period_minutes: 30", [55, 75])
        self.refusal(text, MORNING, "period_minutes: 180", ["beyond the end", "period_minutes"])
        half = numbered("Settlement Date,Settlement Period,price", range(1, 25))
        self.assertEqual(self.read(half, MORNING), [55, 75])

    def test_periods_of_two_lengths(self):
        rows = [
            f"2024-01-{day},{n},1" for day, last in ((15, 24), (16, 96)) for n in range(1, last + 1)
        ]
        self.refusal(lines("Date,Period,price", rows), MORNING, naming=["Split the file"])

    def test_a_long_day_in_the_wrong_zone(self):
        text = numbered("Date,Period,price", range(1, 51), "2024-10-27")
        horizon = "steps: 2, start: 2024-10-27 02:00"
        self.refusal(text, horizon, naming=['"timezone"'])
        self.assertEqual(self.read(text, horizon, "timezone: Europe/London"), [75, 95])

    def test_a_short_day_in_the_wrong_zone(self):
        text = numbered("Date,Period,price", range(1, 47), "2024-03-31")
        horizon = "steps: 2, start: 2024-03-31 02:00"
        self.refusal(text, horizon, naming=["23 hours", '"timezone"'])
        self.assertEqual(self.read(text, horizon, "timezone: Europe/London"), [55, 75])

    def test_titles_tell_of_ends_and_of_standard_time(self):
        text = "All Hours-Ending are Eastern Standard Time (EST)\ntime,price\n"
        text += "".join(f"2024-07-15 0{hour}:00,{hour}\n" for hour in range(2, 6))
        horizon = "steps: 2, start: 2024-07-15 03:00, timezone: America/Detroit"
        self.read(text, horizon, warning="-05:00")
        self.assertEqual(self.read(text, horizon, "timezone: -05:00"), [3, 4])

    def test_24_hours_on_a_day_on_which_the_clock_changes(self):
        for first_day, day in (("2024-03-09", "2024-03-12"), ("2024-10-31", "2024-11-01")):
            moments = starts(first_day, 5, "Etc/GMT+5")
            rows = [f"{t:%F},{t.hour + 1},{value_at(t)}" for t in moments]
            horizon = f"steps: 24, start: {day} 00:00, timezone: America/Detroit"
            right = [value_at(t) for t in starts(day, 1, "America/Detroit")]
            self.follow(lines("Date,HE,price", rows), horizon, 'timezone: "-05:00"', right)

    def test_stamps_in_standard_time_draw_a_warning_all_summer(self):
        moments = starts("2024-03-09", 5, "Etc/GMT+5")
        text = lines("time,price", [f"{t:%F %R},{value_at(t)}" for t in moments])
        horizon = "steps: 1, start: 2024-03-12 00:00, timezone: America/Detroit"
        self.read(text, horizon, warning='timezone: "-05:00"')

    def test_columns_of_unknown_names(self):
        text = numbered("Päivä,Jakso,price", range(1, 49))
        self.follow(text, MORNING, "time_column: ['Päivä', Jakso]", [55, 75])
        split = lines("a,b,c,d,price", [f"2024,1,15,{hour},{hour}" for hour in range(24)])
        message = self.refusal(split, MORNING, naming=["time_column: [YEAR, MONTH, DAY, HOUR"])
        self.assertNotIn("remove", message)
        self.assertEqual(self.read(split, MORNING, "time_column: [a, b, c, d]"), [2, 3])

    def test_series_told_apart_by_numbers_or_awkward_names(self):
        for first, second, remedy in (
            ("61757", "61754", "where: {id: 61757}"),
            ('"A: b, c\'s"', "B", "where: {id: 'A: b, c''s'}"),
        ):
            rows = [
                f"2024-01-15 0{hour}:00,{hour + extra},{key},{hour * extra}"
                for hour in range(2, 6)
                for key, extra in ((first, 0), (second, 50))
            ]
            for horizon in (MORNING, "steps: 2"):
                self.follow(lines("time,price,id,loss", rows), horizon, remedy, [2, 3])

    def test_series_one_after_the_other_without_a_start(self):
        rows = [f"{zone},2024-01-15 0{hour}:00,{hour}" for zone in "AB" for hour in range(3)]
        text = lines("zone,time,price", rows)
        self.assertEqual(self.read(text, "steps: 3", warning="where: {zone: A}"), [0, 1, 2])
        self.refusal(text, "steps: 4", naming=["where: {zone: A}"])
        self.refusal(text, "steps: 3", "where: {zone: C}", ['"C"', 'one of "A", "B"'])
        self.refusal(text, "steps: 3", "where: {zones: A}", ['Did you mean "zone"'])

    def test_two_clocks_of_which_neither_is_the_horizons(self):
        text = "time_utc,time_local,price\n" + "".join(
            f"2024-01-15 0{hour}:00,2024-01-15 0{hour + 3}:00,{hour}\n" for hour in range(5)
        )
        self.follow(text, f"{MORNING}, timezone: Europe/Rome", "timezone: UTC", [1, 2])

    def test_fractions_of_hours_are_not_left_out(self):
        text = numbered("Date,Hour,price", [n // 2 if n % 2 == 0 else n / 2 for n in range(48)])
        self.refusal(text, MORNING, naming=["p.csv:3", '"0.5"'])

    def test_a_column_for_each_hour_is_not_offered_as_the_series(self):
        for label in ("HE {}", "{}", "{:02}:00"):
            header = ",".join(["Date", *(label.format(hour) for hour in range(1, 25))])
            text = lines(header, [f"2024-01-{day}" + ",5" * 24 for day in (15, 16)])
            self.refusal(text, MORNING, naming=["one for each time of day", "a row per time"])


if __name__ == "__main__":
    unittest.main()
