"""Files laid out as operators and services do, read across both changes of the clocks.

Each row's value tells its start in UTC, so the right series follows from Python's zoneinfo alone.
"""

import random
import unittest
from datetime import UTC, timedelta

from series_rig import DAY, HOUR, SeriesTest, lines, starts, value_at

CHICAGO = "America/Chicago"
MADRID = "Europe/Madrid"
FIRST_DAYS = {  # each the day before: spring's change, none, autumn's change
    CHICAGO: ["2024-03-09", "2024-07-20", "2024-11-02"],
    MADRID: ["2024-03-30", "2024-12-30", "2024-10-26"],
    "Europe/London": ["2024-03-30", "2024-07-20", "2024-10-26"],
}


def midnight(t):
    return t.replace(hour=0, minute=0, fold=0)


def period(t, minutes):
    """Counted from 1 at midnight, whatever the clock does."""
    return round(t.timestamp() - midnight(t).timestamp()) // (60 * minutes) + 1


def end_label(t, minutes):
    """The start on the clock plus the length, up to 24:00."""
    return "{:02}:{:02}".format(*divmod(60 * t.hour + t.minute + minutes, 60))


def true_end(t, minutes):
    return (t.astimezone(UTC) + timedelta(minutes=minutes)).astimezone(t.tzinfo)


def utc(t):
    return t.astimezone(UTC)


def american(t):
    return f"{t.month}/{t.day}/{t.year} {(t.hour - 1) % 12 + 1}:{t:%M:%S %p}"


US = "date_order: month_first"
# name: zone, minutes, keys, the header before the price, and a row before its price
LAYOUTS = {
    "ERCOT day-ahead": (CHICAGO, 60, US, "DeliveryDate,HourEnding,DSTFlag",
        lambda t: f"{t:%m/%d/%Y},{end_label(t, 60)},{'NY'[t.fold]}"),
    "ERCOT real time": (CHICAGO, 15, US, "DeliveryDate,DeliveryHour,DeliveryInterval,DSTFlag",
        lambda t: f"{t:%m/%d/%Y},{t.hour + 1},{t.minute // 15 + 1},{'NY'[t.fold]}"),
    "ERCOT load": (CHICAGO, 60, US, "Hour Ending",
        lambda t: f"{t:%m/%d/%Y} {end_label(t, 60)}{' DST' * t.fold}"),
    "ISO New England": (CHICAGO, 60, "", "H,Date,Hour Ending",
        lambda t: f"D,{t:%Y-%m-%d},{t.hour + 1:02}{'X' * t.fold}"),
    "hour 25 as the repeated one": (CHICAGO, 60, "", "OPR_DT,OPR_HR,OPR_INTERVAL",
        lambda t: f"{t:%Y-%m-%d},{25 if t.fold else t.hour + 1},0"),
    "CAISO": (CHICAGO, 60, "", "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,OPR_DT,OPR_HR",
        lambda t: f"{utc(t):%FT%T}-00:00,{utc(t) + HOUR:%FT%T}-00:00,{t:%F},{period(t, 60)}"),
    "PJM": (CHICAGO, 60, US, "datetime_beginning_utc,datetime_beginning_ept",
        lambda t: f"{american(utc(t))},{american(t)}"),
    "PJM with its zone stated": (CHICAGO, 60, f"{US}, timezone: {CHICAGO}",
        "evaluated_at_utc,datetime_beginning_utc,datetime_beginning_ept,datetime_ending_utc",
        lambda t: f"1/1/2024 1:00 AM,{american(utc(t))},{american(t)},{american(utc(t) + HOUR)}"),
    "AESO": (CHICAGO, 60, US, "Date (HE)", lambda t: f"{t:%m/%d/%Y} {t.hour + 1:02}{'*' * t.fold}"),
    "numbers as NumPy saves them": (MADRID, 60, "", "year,month,day,hour",
        lambda t: f"{t.year:e},{t.month:e},{t.day:e},{t.hour:e}"),
    "SPP": (CHICAGO, 60, US, "Interval,GMTIntervalEnd",
        lambda t: f"{true_end(t, 60):%m/%d/%Y %T},{utc(t) + HOUR:%m/%d/%Y %T}"),
    "NYISO": (CHICAGO, 60, US, "Time Stamp,Time Zone", lambda t: f"{t:%m/%d/%Y %T,%Z}"),
    "Elexon": ("Europe/London", 30, "", "SettlementDate,SettlementPeriod",
        lambda t: f"{t:%d-%b-%Y},{period(t, 30)}"),
    "Elexon with start times": ("Europe/London", 30, "",
        "publishTime,settlementDate,settlementPeriod,startTime",
        lambda t: f"{utc(t) + DAY:%FT%TZ},{t:%F},{period(t, 30)},{utc(t):%FT%TZ}"),
    "dates at midnight": ("Europe/London", 30, "", "SETTLEMENT_PERIOD,id,SETTLEMENT_DATE",
        lambda t: f"{period(t, 30)},7,{t:%F}T00:00:00"),
    "GME": (MADRID, 60, "", "Data,Ora", lambda t: f"{t:%Y%m%d},{period(t, 60)}"),
    "hours counted from 0": (MADRID, 60, "", "Date,Hour", lambda t: f"{t:%F},{period(t, 60) - 1}"),
    "clock hours": (MADRID, 60, "", "Datum,Stunde", lambda t: f"{t:%d.%m.%Y},{t.hour}"),
    "quarter hours by hour and period": (MADRID, 15, "", "Date,Hour,Period",
        lambda t: f"{t:%F},{period(t, 60)},{period(t, 15)}"),
    "periods that follow the clock": (MADRID, 15, "", "Date,Period",
        lambda t: f"{t:%F},{4 * t.hour + t.minute // 15 + 1}"),
    "Nord Pool": (MADRID, 60, "date_order: day_first", ",Hours",
        lambda t: f"{t:%d-%m-%Y},{t.hour:02}\u00a0-\u00a0{(t.hour + 1) % 24:02}"),
    "JEPX": (MADRID, 30, "", "受渡日,時刻コード", lambda t: f"{t:%Y/%m/%d},{period(t, 30)}"),
    "a meter's true ends": (MADRID, 15, "", "Meter,Interval end",
        lambda t: f"A1,{true_end(t, 15):%F %R}"),
    "a meter's days up to 24:00": (MADRID, 15, "", "Datum,Uhrzeit",
        lambda t: f"{t:%d.%m.%Y},{end_label(t, 15)}"),
    "a meter's days up to 00:00 of the same date": (MADRID, 15, "", "Datum,Uhrzeit",
        lambda t: f"{t:%d.%m.%Y},{end_label(t, 15).replace('24:', '00:')}"),
    "ends by key": (MADRID, 30, "stamps: end", "time", lambda t: true_end(t, 30).isoformat()),
    "starts by key": (MADRID, 60, "stamps: start", "valid to", lambda t: f"{t:%F %R}"),
    "the time before the date": (MADRID, 30, "", "Time,Site,Date", lambda t: f"{t:%R},X,{t:%F}"),
    "times without a colon": (MADRID, 30, "", "Date,Time", lambda t: f"{t:%F},{int(f'{t:%H%M}')}"),
    "five columns": (MADRID, 30, "", "Year,Month,Day,Hour,Minute",
        lambda t: f"{t.year},{t.month},{t.day},{t.hour},{t.minute}"),
    "an hourly minimum": (MADRID, 60, "", "YEAR,MO,DY,HR,Min",
        lambda t: f"{t.year},{t.month},{t.day},{t.hour},{t.hour % 7}"),
    "named columns": (MADRID, 15, "time_column: [c, b, a, d, e]", "a,b,c,d,e",
        lambda t: f"{t.day},{t.month},{t.year},{t.hour},{t.minute}"),
}  # fmt: skip


def horizon_of(moments, minutes, zone):
    start = f"{moments[0]:%F %R}"
    return f"steps: {len(moments)}, step_minutes: {minutes}, start: {start}, timezone: {zone}"


class Layouts(SeriesTest):
    def check(self, text, moments, minutes, zone, keys=""):
        prices = self.read(text, horizon_of(moments, minutes, zone), keys)
        self.assertEqual(prices, [value_at(t) for t in moments])

    def test_each_layout_in_each_season(self):
        for name, (zone, minutes, keys, header, row) in LAYOUTS.items():
            for first_day in FIRST_DAYS[zone]:
                with self.subTest(name, first_day=first_day):
                    moments = starts(first_day, 3, zone, minutes)
                    rows = [f"{row(t)},{value_at(t)}" for t in moments]
                    text = lines(f"Report\nMade on,2025-01-13 07:30\n{header},price", rows)
                    self.check(text, moments, minutes, zone, keys)

    def test_marked_rows_of_several_nodes_in_any_order(self):
        for name in ("ERCOT day-ahead", "ERCOT real time", "NYISO", "CAISO", "Elexon", "GME"):
            with self.subTest(name):
                zone, minutes, keys, header, row = LAYOUTS[name]
                moments = starts(FIRST_DAYS[zone][2], 3, zone, minutes)
                rows = [
                    f"{row(t)},{node},{kind},{value_at(t) + extra + more}"
                    for t in moments
                    for node, extra in (("N 1", 0), ("N2", 0.5))
                    for kind, more in ((7, 0), (8, 0.25))
                ]
                random.Random(1).shuffle(rows)
                text = lines(f"{header},node,kind,price", rows)
                self.refusal(text, horizon_of(moments, minutes, zone), keys, ["where: {node: "])
                self.check(text, moments, minutes, zone, f"where: {{node: n 1, kind: 7}}, {keys}")

    def test_omie_has_no_header_and_hours_or_quarter_hours(self):
        for minutes in (60, 15):
            for day in ("2024-03-31", "2024-06-01", "2024-10-27"):
                moments = starts(day, 1, MADRID, minutes)
                rows = [f"{t:%Y;%m;%d};{period(t, minutes)};0.5;{value_at(t)};" for t in moments]
                text = lines("MARGINALPDBC;", [*rows, "*"])
                self.check(text, moments, minutes, MADRID, "column: Spain")

    def test_files_in_standard_time_are_converted_to_a_horizon_in_summer_time(self):
        moments = starts("2024-07-20", 2, "Etc/GMT+5")
        ends = [f"{t.year},{t.month},{t.day},{t.hour + 1}" for t in moments]
        weather = [f"{end},60,?9{',1' * 7},{{}}{',0' * 21}" for end in ends]
        for column, header, rows in [
            (
                "Ontario Demand",
                "\\\\Hourly Demand Report,,\nDate,Hour,Ontario Demand",
                [f"{t:%F},{t.hour + 1},{{}}" for t in moments],
            ),
            (
                "GHI",
                'sep=,\n1,"A, B",NY,-5.0,40,-75,10\nDate (MM/DD/YYYY),Time (HH:MM),GHI (W/m^2)',
                [f"{t:%m/%d/%Y},{end_label(t, 60)},{{}}" for t in moments],
            ),
            (
                "GHI",
                "Source,Time Zone,GHI Units\nNSRDB,-5,w/m2\nYear,Month,Day,Hour,Minute,GHI",
                [f"{t.year},{t.month},{t.day},{t.hour},30,{{}}" for t in moments],
            ),
            ("GHI", "LOCATION,A,NY,USA,TMY3,1,40,-75,-5.0,10\nDATA PERIODS,1,1,Data", weather),
            ("G(h)", "time(UTC),G(h)", [f"{utc(t):%Y%m%d:%H%M},{{}}" for t in moments]),
        ]:
            with self.subTest(header):
                filled = [row.format(value_at(t)) for row, t in zip(rows, moments, strict=True)]
                day = starts("2024-07-21", 1, "America/Toronto")
                self.check(lines(header, filled), day, 60, "America/Toronto", f"column: {column}")

    def test_a_missing_value_of_a_weather_file_is_no_number(self):
        text = f"LOCATION,A,,,,1,40,0,0,10\nDATA PERIODS,1\n2024,1,1,1,0,?{',1' * 7},9999,0\n"
        self.refusal(text, "steps: 1, start: 2024-01-01", "column: ghi", ["p.csv:3", "missing"])

    def test_aemo_keeps_market_time_and_went_from_half_hours_to_five_minutes(self):
        zone = "Australia/Brisbane"
        rows = [
            f"NSW1,{true_end(t, minutes):%Y/%m/%d %T},{value_at(t)}"
            for day, minutes in (("2024-01-30", 30), ("2024-01-31", 5))
            for t in starts(day, 1, zone, minutes)
        ]
        horizon = "steps: 2, step_minutes: 30, start: 2024-01-31 00:30, timezone: Australia/Sydney"
        first = value_at(starts("2024-01-30", 1, zone, 30)[-1])
        prices = self.read(lines("REGION,SETTLEMENTDATE,RRP", rows), horizon, "column: RRP")
        self.assertEqual([round(price, 6) for price in prices], [first, first + 8.5])

    def test_days_and_months_may_be_stamped_at_their_ends(self):
        horizon = f"steps: 26, start: 2024-10-27 00:00, timezone: {MADRID}"
        days = lines("until,price", [f"2024-10-{day} 00:00,{day}" for day in range(26, 31)])
        self.assertEqual(self.read(days, horizon), [28] * 25 + [29])
        months = lines("until,price", [f"2024-{month:02}-01,{month}" for month in range(2, 6)])
        self.assertEqual(self.read(months, "steps: 2, start: 2024-02-29 23:00"), [3, 4])

    def test_a_row_of_unknown_units_is_passed_over(self):
        text = "time,price,kind\n,ct,\n2024-01-01 00:00,1,a\n2024-01-01 01:00,2,a\n"
        self.assertEqual(self.read(text, "steps: 2, start: 2024-01-01 00:00"), [1, 2])

    def test_columns_that_only_look_like_times_are_left_alone(self):
        peaks = "Date,Hour,price\n2024-01-01,17,1\n2024-01-02,18,2\n"
        self.assertEqual(self.read(peaks, "steps: 2, start: 2024-01-01 23:00"), [1, 2])
        tariff = lines(
            "Date,Hour,Period,price", [f"2024-01-01,{h},{h // 8},{h}" for h in range(24)]
        )
        self.assertEqual(self.read(tariff, "steps: 2, start: 2024-01-01 07:00"), [7, 8])
        both = lines("time,price", [f"2024-01-01 {hour:02}:00,{hour}" for hour in range(25)])
        self.assertEqual(self.read(both, "steps: 2, start: 2024-01-01 00:00"), [0, 1])

    def test_without_a_start_rows_that_are_steps_draw_no_word(self):
        for name, (zone, minutes, _, header, row) in LAYOUTS.items():
            with self.subTest(name):
                moments = starts(FIRST_DAYS[zone][2], 2, zone, minutes)
                text = lines(f"{header},price", [f"{row(t)},{value_at(t)}" for t in moments])
                prices = self.read(text, f"steps: {len(moments)}, step_minutes: {minutes}")
                self.assertEqual(prices, [value_at(t) for t in moments])
                if name != "named columns":
                    self.read(
                        text, "steps: 4, step_minutes: 120", warning=f"rows {minutes} minutes"
                    )
        self.read("time,price\n00:00,1\n00:15,2\n", "steps: 2", warning="rows 15 minutes")


if __name__ == "__main__":
    unittest.main()
