"""The classes and mixing heights of the records in day.csv, from Python."""

from datetime import datetime, timedelta, timezone

import pasquill

beijing = timezone(timedelta(hours=8))
day = {
    "time": [datetime(2024, 6, 21, hour, tzinfo=beijing) for hour in (2, 8, 12, 15, 20, 23)],
    "wind_speed": [1, 2.5, 1.5, 3.5, 6, 2],
    "total_cloud": [0, 3, 2, 6, 10, None],
    "low_cloud": [0, 1, 0, 2, 9, 0],
}
records = pasquill.run(day, scheme="gb3840", latitude=39.8, longitude=116.47, utc_offset=8, region="cn-north").records

for stability, height in zip(records["stability"], records["mixing_height"], strict=True):
    print(f"{stability} {height:.6f}" if stability else "missing")
