"""A search that is stopped early never replaces a better, current result."""

from tests.app.inspecting import search
from tests.app.test_working_ahead import on_the_first_log


def test_escape_leaves_the_earlier_result_in_the_project(new_user, log_folder):
    user, (key, *_) = on_the_first_log(new_user, log_folder)
    inspection = user.window.inspect.inspection
    search(user)
    found = user.project.results[key].result
    saved_meanwhile = []

    def stop_at_the_first_pattern():
        sawn = user.project.results[key]
        if sawn.result.is_unfinished and not saved_meanwhile:
            saved_meanwhile.append(sawn.lasting.result)
            user.window.runner.cancel("search")

    inspection.pattern_changed.connect(stop_at_the_first_pattern)
    search(user)
    assert saved_meanwhile == [found]
    assert user.project.results[key].result == inspection.result == found
