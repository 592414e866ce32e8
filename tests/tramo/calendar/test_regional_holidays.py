import amb


def test_a_country_whose_regions_keep_more_holidays_points_to_them():
    y = amb.datasets.load("elecequip")
    whole, region = (" ".join(amb.adjust(y, country=code).notes) for code in ("GB", "GB-ENG"))
    assert "Easter Monday" in whole
    assert "GB-ENG" in whole
    assert "Give a region" not in region


def test_a_calendar_of_one_s_own_is_told_only_what_it_still_lacks():
    y, days = amb.datasets.load("elecequip"), ["easter+1", "last monday of august"]
    some, both = (
        " ".join(amb.adjust(y, calendar=amb.Calendar("GB", holidays=own)).notes)
        for own in (days[:1], days)
    )
    assert "lacks Late Summer Bank Holiday." in some
    assert "Give a region" not in both
