import pytest


def test_the_page_may_load_nothing_from_elsewhere(api):
    response = api.client.get("/")
    assert response.headers["content-type"].startswith("text/html")
    assert response.headers["content-security-policy"].startswith("default-src 'self';")


def test_a_module_is_served_as_javascript(api):
    assert api.client.get("/playground/views/bsp.js").headers["content-type"].startswith("text/javascript")


@pytest.mark.parametrize("name", ["", "views", "absent.js", "%2e%2e/app.py"])
def test_only_the_playgrounds_files_are_served(api, name):
    assert api.client.get(f"/playground/{name}").status_code == 404


@pytest.mark.parametrize("path", ["/", "/health"])
def test_a_monitor_may_ask_for_the_head_alone_with_parameters_of_its_own(api, path):
    assert api.client.head(path, params={"probe": 1}).status_code == 200
