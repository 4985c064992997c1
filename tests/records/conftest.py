import pytest

import mcmaint


@pytest.fixture
def fit(tmp_path):
    """Fits one text, or a list of them as several files."""

    def run(text, saved_as="utf-8", **options):
        texts = [text] if isinstance(text, str) else text
        paths = [tmp_path / f"data{place or ''}.csv" for place in range(len(texts))]
        for path, each in zip(paths, texts, strict=True):
            path.write_bytes(each.encode(saved_as))
        return mcmaint.fit(paths, **{"dist": "exponential", **options})

    return run
