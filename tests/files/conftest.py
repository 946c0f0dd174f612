import pytest

from fairness import InputError, read_document


@pytest.fixture
def read(tmp_path):
    def read(content, name="input", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_document(tmp_path / name, **options)

    return read


@pytest.fixture
def refusal(read, tmp_path):
    """The error's text after the name of the file. It must be one short line."""

    def refusal(content, name="input", **options):
        with pytest.raises(InputError) as caught:
            read(content, name, **options)
        prefix, message = f"{tmp_path / name}: ", str(caught.value)
        assert message.startswith(prefix) and message.isprintable() and len(message) < len(prefix) + 250
        return message.removeprefix(prefix)

    return refusal
