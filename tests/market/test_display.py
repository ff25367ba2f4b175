from exactmarket import Market


def test_a_subclass_displays_as_a_market():
    class Course(Market):
        pass

    shown = Course([[1, 0]], items=["Kiln", "Loom"])._repr_html_()
    assert "Kiln" in shown and shown == Market([[1, 0]], items=["Kiln", "Loom"])._repr_html_()
