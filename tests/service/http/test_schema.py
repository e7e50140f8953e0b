import re


def test_health_and_docs(api):
    assert api.client.get("/health").status_code == 200
    page = api.client.get("/docs").text
    assert "swagger" in page
    assert not re.search(r'(src|href)="https?:', page)


def test_every_reference_resolves(api):
    response = api.client.get("/openapi.json")
    assert set(re.findall(r'"#/components/schemas/([^"]+)"', response.text)) <= set(
        response.json()["components"]["schemas"]
    )


def test_every_field_of_a_request_is_described(api):
    schemas = api.client.get("/openapi.json").json()["components"]["schemas"]
    models = {name: model for name, model in schemas.items() if model.get("additionalProperties") is False}
    assert {"RenderRequest", "Polygons", "Phigs"} <= set(models)
    fields = {(name, field): spec for name, model in models.items() for field, spec in model["properties"].items()}
    assert [place for place, spec in fields.items() if not spec.get("description")] == []
