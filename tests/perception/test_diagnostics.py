"""Bad input is named by its real cause."""

from namo_mapping.diagnostics import InputWarnings, Staleness, wrong_type

SCAN, CLOUD = "sensor_msgs/LaserScan", "sensor_msgs/PointCloud2"


def test_a_run_of_warnings_is_logged_once_and_the_newest_is_kept(caplog):
    lasting, now = [], [0.0]
    warnings = InputWarnings(lasting.append, lambda: now[0])
    warnings.add("a slip at the start")
    assert not lasting
    for now[0] in range(1, 30):
        warnings.add("the tag was dropped")
        assert warnings.current == "the tag was dropped"
    assert len(caplog.records) == 1 and set(lasting) == {"the tag was dropped"}
    now[0] += 11
    assert not warnings.current


def test_silence_is_told_from_another_clock():
    staleness = Staleness(lambda: 0.0)
    assert staleness.explain("tf", 0, 100) == "no data has come from tf yet"
    assert staleness.explain("tf", 95, 100) == "no data has come from tf for 5.0 s"
    assert "stamped 5.0 s behind this machine's clock" in staleness.explain("tf", 96, 101)
    assert "stamped 5.0 s ahead of this machine's clock" in staleness.explain("scan", 105, 100)


def test_a_topic_of_the_wrong_type_is_named_with_the_remedy():
    assert (
        wrong_type([("/scan", SCAN), ("/any", "*"), ("/absent", SCAN)], [("/scan", SCAN), ("/any", CLOUD)])
        is None
    )
    problem = wrong_type([("/scan", SCAN)], [("/scan", CLOUD)])
    assert "/scan carries sensor_msgs/PointCloud2" in problem and "pointcloud_to_laserscan" in problem
