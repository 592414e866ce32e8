import amb


def test_a_country_whose_regions_keep_more_holidays_points_to_them():
    y = amb.datasets.load("elecequip")
    whole, region = (" ".join(amb.adjust(y, country=code).notes) for code in ("GB", "GB-ENG"))
    assert "Easter Monday" in whole
    assert "GB-ENG" in whole
    assert "Give a region" not in region
