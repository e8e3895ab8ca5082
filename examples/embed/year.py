"""The three jobs from Python. Run it in the checkout."""

import pasquill

result = pasquill.run("examples/greensboro-tmy3.csv", scheme="turner", latitude=36.1, longitude=-79.95, utc_offset=-5)
print(result.summary["stations"][0]["stability"]["counts"])
print(result.records["mixing_height"][:3])
print(pasquill.evaluate("gb3840", solar_elevation=50, total_cloud=2, low_cloud=0, wind_speed=1.5))
print(pasquill.estimate("examples/yangzhou.toml")["indices"].keys())
