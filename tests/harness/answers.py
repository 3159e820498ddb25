"""Assertions on HTTP answers, and the rows of a result set."""


def ok(response, status=None):
    assert response.status_code == status if status else response.is_success, (response.status_code, response.text)
    return response


def refused(response, status, *words):
    """Holds the response to be a problem document with that status, which has each of the words."""
    assert response.status_code == status, (response.status_code, response.text)
    assert response.headers["Content-Type"] == "application/problem+json"
    problem = response.json()
    assert problem["status"] == status
    for word in words:
        assert word in str(problem), problem
    return problem


def rows(response):
    return [{name: cell["value"] for name, cell in row.items()} for row in ok(response).json()["results"]["bindings"]]


def column(response, name):
    return [row[name] for row in rows(response)]
