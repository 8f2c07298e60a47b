"""Files that release 1.0 misread or refused, each with its right values."""

import unittest

from series_rig import HERE, SeriesTest, inspect

FAULTS = HERE / "faults"


class Faults(SeriesTest):
    def test_each_file_gives_its_right_values_unedited(self):
        for name, right in {
            "hour_ending": [38, 900, 40, 41],
            "hour_ending_autumn": [100, 110, 120, 130],
            "settlement_date": [1050, 50],
            "typical_year": [100, 200, 300],
            "date_and_period": [1015, 1035, 1055],
            "split_stamp": [82.5, 92.5],
            "workbook": [42],
        }.items():
            with self.subTest(name):
                self.assertEqual(inspect(FAULTS / f"{name}.yaml"), (right, ""))

    def test_several_zones_need_where_with_or_without_a_start(self):
        file = FAULTS / "several_zones.csv"
        for start in ("", ", start: 2024-03-20 00:00, timezone: America/New_York"):
            parts = ['"Name"', '"CAPITL", "CENTRL", "DUNWOD"', "where: {Name: CAPITL}"]
            self.refusal(file, f"steps: 3{start}", "column: Load", parts)
            prices = self.read(file, f"steps: 3{start}", "column: Load, where: {Name: CAPITL}")
            self.assertEqual(prices, [1000, 1001, 1002])

    def test_stamps_in_the_second_column_warn_of_their_spacing(self):
        prices, messages = inspect(FAULTS / "spacing.yaml")
        self.assertEqual(prices, [10, 20])
        self.assertIn("rows 15 minutes apart are taken as steps of 60 minutes", messages)


if __name__ == "__main__":
    unittest.main()
