import csv
import json
import math
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pasquill
import polars as pl
import pytest

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
YEAR = EXAMPLES / "greensboro-tmy3.csv"
SITE = {"latitude": 36.1, "longitude": -79.95, "utc_offset": -5}
FINDINGS = ("records", "wind", "stability", "joint_frequency", "mixing_height", "indices")


def findings(result):
    return {key: result.summary["stations"][0][key] for key in FINDINGS}


def year():
    return pd.read_csv(YEAR, comment="#", parse_dates=["time"])


def in_utc():
    return year().assign(time=lambda frame: (frame["time"] + pd.Timedelta(hours=5)).dt.tz_localize("UTC"))


@pytest.mark.parametrize(
    "data",
    [
        year,
        lambda: year().set_index("time"),
        lambda: year().astype({"wind_speed": "float32", "total_cloud": "Int64"}),
        in_utc,
        lambda: in_utc().set_index("time").tz_convert("America/New_York"),
        lambda: pl.read_csv(YEAR, try_parse_dates=True, infer_schema_length=None),
        lambda: pl.scan_csv(YEAR, try_parse_dates=True, infer_schema_length=None).with_columns(
            pl.col("time").dt.replace_time_zone("Etc/GMT+5").dt.convert_time_zone("Asia/Shanghai")
        ),
        lambda: {name: column.to_numpy() for name, column in year().items()},
    ],
)
def test_every_kind_of_table_gives_what_the_file_gives(data):
    assert findings(pasquill.run(data(), **SITE)) == findings(pasquill.run(YEAR, **SITE))


def test_nan_and_none_are_missing_and_counted():
    day = {
        "time": np.arange("2024-06-21T10", "2024-06-21T14", dtype="datetime64[h]"),
        "wind_speed": [1.5, math.nan, 1.5, 1.5],
        "total_cloud": [2, 2, None, 2],
        "low_cloud": pd.array([0, 0, 0, None], dtype="Int64"),
    }
    result = pasquill.run(day, "gb3840", latitude=39.8, longitude=116.47, utc_offset=8)
    assert result.records["stability"] == ["A-B", None, None, None]
    assert sum(result.summary["stations"][0]["records"]["dropped"].values()) == 3
    assert pd.DataFrame(result.records).shape == pl.DataFrame(result.records).shape


def test_errors_say_what_is_wrong_and_pickle():
    with pytest.raises(pasquill.Error, match="did you mean `turner`") as raised:
        pasquill.run(YEAR, "turnr", **SITE)
    assert pickle.loads(pickle.dumps(raised.value)).kind == "definition"
    with pytest.raises(pasquill.Error, match="has 1 rows"):
        pasquill.run({"time": ["2024-01-01 00:00", "2024-01-01 01:00"], "wind_speed": [1]})


def test_a_missing_site_is_asked_for_by_its_keyword():
    with pytest.raises(pasquill.Error, match="latitude") as raised:
        pasquill.run(YEAR, "turner")
    assert "--" not in str(raised.value)


def test_the_bins_of_the_table_are_keywords_too():
    frame = {"time": ["2024-01-01 00:00", "2024-01-01 01:00"], "wind_dir": [90, 90], "wind_speed": [0.8, 3]}
    result = pasquill.run(frame, calm=1, sectors=4, speed_edges=np.array([2.0]), share_directions=True)
    assert result.summary["stations"][0]["wind"]["frequency"] == [0, 50, 0, 0]


def test_warnings_have_codes_and_name_no_flag():
    (station,) = pasquill.run(year()[:500], **SITE).summary["stations"]
    assert "not_annual" in station["warning_codes"]
    assert len(station["warning_codes"]) == len(station["warnings"])
    assert any("share_directions" in warning for warning in station["warnings"])
    assert [text for text in station["warnings"] + station["notes"] if "--" in text] == []


def test_evaluate_and_estimate_give_the_papers_values():
    point = {"precipitation_12h": 0, "wind_speed": 1, "total_cloud": 2, "is_day": False, "month": 1, "latitude": 40}
    assert pasquill.evaluate("pollution-index", stability="F", **point)["value"] == 6
    estimate = pasquill.estimate(EXAMPLES / "xu-example.toml", method="paper")
    assert estimate["wind"]["weibull"]["k"] == pytest.approx(1.272, abs=5e-4)


def test_it_writes_the_report_and_shows_in_a_notebook(tmp_path):
    result = pasquill.run(YEAR, **SITE)
    result.write(tmp_path, lang="zh")
    assert json.loads((tmp_path / "summary.json").read_text()) == result.summary
    assert "主要结论" in (tmp_path / "report.html").read_text()
    with (tmp_path / "records.csv").open(encoding="utf-8-sig") as file:
        assert [row["stability"] for row in csv.DictReader(file)] == result.records["stability"]
    assert "Wind rose" in result._repr_html_()


def test_engines_and_results_pickle_and_merge(tmp_path):
    (tmp_path / "mine.toml").write_text((EXAMPLES / "pack/three-class.toml").read_text())
    stored = pickle.dumps(pasquill.Engine(packs=tmp_path))
    (tmp_path / "mine.toml").unlink()
    engine, frame = pickle.loads(stored), year().drop(columns="precipitation", errors="ignore")
    halves = [pickle.loads(pickle.dumps(engine.run(half, "mine", **SITE))) for half in (frame[:5000], frame[5000:])]
    assert findings(pasquill.merge(halves)) == findings(engine.run(frame, "mine", **SITE))


def test_a_run_lets_other_threads_go_on(tmp_path):
    # The run cannot end until this thread has written to the pipe, so holding the GIL would be a deadlock.
    script = f"""
import os, threading, pasquill
os.mkfifo("pipe")
found = []
thread = threading.Thread(target=lambda: found.append(pasquill.run("pipe", **{SITE})))
thread.start()
with open("pipe", "w") as pipe:
    pipe.write(open({str(YEAR)!r}).read())
thread.join()
print(len(found[0].records["time"]))
"""
    ran = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert ran.stdout == "8760\n", ran.stderr


def test_a_dask_cluster_gives_what_one_process_gives(tmp_path):
    files = [tmp_path / f"{name}.csv" for name in "abc"]
    for shift, file in enumerate(files):
        year().assign(station=file.stem, wind_speed=year()["wind_speed"] + shift).to_csv(file, index=False)
    stations = tmp_path / "stations.csv"
    stations.write_text("station,latitude,longitude,utc_offset\na,36,-80,-5\nb,45,-75,-5\nc,-33,-71,-4\n")
    ran = subprocess.run([sys.executable, EXAMPLES / "embed/archive.py", stations, *files], capture_output=True)
    assert ran.returncode == 0, ran.stderr
    alone = pasquill.run(files, stations=stations).summary["stations"]
    assert [station["station"] for station in alone] == ["a", "b", "c"]
    assert json.loads(ran.stdout)["stations"] == alone


def test_a_frames_zone_codes_and_doubts_are_settled_by_keywords():
    frame = {"time": ["2021-07-01 12:00", "2021-07-01 13:00"], "speed": [3.6, 99], "cloud": ["x", "x"]}
    reading = {"time_zone": "Europe/Vienna", "missing": 99, "ignore": "cloud", "strict": True}
    with pytest.raises(pasquill.Error, match=r"`strict` refuses.*units="):
        pasquill.run(frame, **reading)
    station = pasquill.run(frame, units={"wind_speed": "km/h"}, elevation=200, **reading).summary["stations"][0]
    assert (station["period"]["from"], station["wind"]["mean_speed"]) == ("2021-07-01 11:00", 1)
    assert station["site"]["station_elevation"] == 200


def test_a_frame_feeds_the_boundary_layer(tmp_path):
    """The values are those of the summer night in tests/aermod.rs."""
    surface = tmp_path / "surface.csv"
    surface.write_text("period,sector_start,sector_end,albedo,bowen_ratio,roughness_length\nyear,0,360,0.18,0.8,0.1\n")
    times = pd.date_range("2021-07-01 01:00", periods=8, freq="3h")
    frame = pd.DataFrame(
        {"time": times, "wind_dir": 90, "wind_speed": 3, "total_cloud": 3, "temperature": 25, "pressure": 1000}
    )
    site = {"latitude": 40, "longitude": 116, "utc_offset": 8, "elevation": 50}
    with pytest.raises(pasquill.Error, match="fill_hours"):
        pasquill.run(frame, **site, mixing_height="aermet", surface=surface)
    result = pasquill.run(frame, **site, mixing_height="aermet", surface=surface, fill_hours=2)
    assert result.records["obukhov_length"][1] == pytest.approx(34.959, abs=0.001)
