"""One value of a dimension."""


class Setting:
    """The keywords that it passes, and how it `edit`s the rows of the demand file.

    A keyword may be a function of the `Service`. If that gives a frame, it is passed as a file of the case's form.
    """

    def __init__(self, label, edit=None, **keywords):
        self.label, self.edit, self.keywords = label, edit, keywords


OFF = Setting("off")


def settings_of(name, values):
    """A bare value is the keyword `name`."""
    return [
        each if isinstance(each, Setting) else Setting(getattr(each, "__name__", str(each)), **{name: each})
        for each in values
    ]


def named(*labels):
    """Settings that pass nothing, and that the service or the runner looks up by label."""
    return tuple(map(Setting, labels))
