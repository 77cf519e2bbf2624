"""Every key, once. The bindings, the footer, the help and the command palette come from here."""

from typing import NamedTuple

from textual.binding import Binding, BindingType


class Key(NamedTuple):
    #: Textual's names for it, the one to advertise first.
    keys: str
    action: str
    about: str
    #: Its word in the footer, and how early it gets a place there.
    word: str = ""
    rank: int = 0

    @property
    def labels(self) -> list[str]:
        return [
            _LABELS.get(key, key.replace("ctrl+", "^").replace("shift+", "⇧")) for key in self.keys.split(",")
        ]


_LABELS = {
    "up": "↑", "down": "↓", "left": "←", "right": "→", "shift+up": "⇧↑", "shift+down": "⇧↓",
    "pageup": "PgUp", "pagedown": "PgDn", "home": "Home", "end": "End", "enter": "Enter", "escape": "Esc",
    "tab": "Tab", "shift+tab": "⇧Tab", "space": "Space", "slash": "/", "question_mark": "?",
    "equals_sign": "=", "left_square_bracket": "[", "right_square_bracket": "]", "colon": ":",
}  # fmt: skip

#: Each pane answers these for itself.
IN_A_PANE = (
    Key("down,j", "step(1)", "Down"),
    Key("up,k", "step(-1)", "Up"),
    Key("pagedown,ctrl+f,ctrl+d", "page(1)", "Down a page"),
    Key("pageup,ctrl+b,ctrl+u", "page(-1)", "Up a page"),
    Key("home,g", "first", "To the first row"),
    Key("end,G", "last", "To the last row"),
    Key("left,h", "sideways(-1)", "Fold, or a byte back"),
    Key("right,l", "sideways(1)", "Unfold, or a byte on"),
    Key("enter", "open", "Open what is under the cursor"),
)

ON_THE_MAIN_SCREEN = {
    "Panes": (
        Key("tab", "pane(1)", "Next pane", "pane", 6),
        Key("shift+tab", "pane(-1)", "Previous pane"),
        Key("right_square_bracket", "session(1)", "Next session"),
        Key("left_square_bracket", "session(-1)", "Previous session"),
        Key("z", "zoom", "Zoom the pane, or restore it", "zoom", 8),
    ),
    "Investigate": (
        Key("w", "why", "Why: go to the verdict's cause", "why", 14),
        Key("n", "finding(1)", "Next finding", "next", 4),
        Key("N", "finding(-1)", "Previous finding"),
        Key("f", "findings", "List the findings by rule", "findings", 5),
        Key("r", "counterpart", "Jump between request and reply", "reply", 7),
        Key("o", "order", "Follow this order", "order", 10),
        Key("c", "compare", "Compare with a marked or accepted one", "compare", 9),
    ),
    "Filter": (
        Key("slash", "filter", "Filter, or search for a word", "filter", 3),
        Key("equals_sign", "filter_by_field", "Filter by this field's value"),
        Key("escape", "back", "Clear the zoom, filter or marks"),
    ),
    "Take away": (
        Key("space,m", "mark", "Mark or unmark the message", "mark", 15),
        Key("shift+down,J", "mark_on(1)", "Mark downwards"),
        Key("shift+up,K", "mark_on(-1)", "Mark upwards"),
        Key("y", "copy", "Copy the value, bytes or message", "copy", 11),
        Key("e", "export", "Export messages or the report", "export", 12),
    ),
    "Show": (
        Key("s", "secrets", "Reveal or mask secrets", "secrets", 13),
        Key("x", "hex", "Bytes as hex or as text"),
        Key("a", "empty_fields", "Hide or show empty fields"),
        Key("t", "time", "Time of day, elapsed or delta"),
        Key("T", "theme", "Light or dark theme"),
    ),
    "While it grows": (
        Key("F", "follow", "Follow the newest message", "follow", 2),
        Key("p", "pause", "Pause the display; reading goes on", "pause", 2),
    ),
    "General": (
        Key("ctrl+p,colon", "palette", "Command palette", "palette", 16),
        Key("question_mark", "help", "Help on keys, marks and filters", "help", 1),
        Key("q,ctrl+c", "quit", "Quit", "quit", 1),
    ),
}
MAIN_KEYS = tuple(key for keys in ON_THE_MAIN_SCREEN.values() for key in keys)
GROWTH_KEYS = ON_THE_MAIN_SCREEN["While it grows"]

CLOSE = Key("escape,q", "dismiss", "Close", "close")
IN_THE_FILTER_BAR = (
    Key("enter", "submit", "Apply the filter", "apply"),
    Key("tab", "complete", "Complete the field's name", "complete"),
    Key("down", "choose(1)", "Next name, or a later filter", "next"),
    Key("up", "choose(-1)", "Previous name, or an earlier filter", "previous"),
    Key("escape", "leave", "Leave the filter as it was", "cancel"),
)
IN_THE_FINDINGS = (Key("enter", "go", "Go to the finding", "go there"), CLOSE._replace(keys="escape,q,f"))
IN_A_COMPARISON = (Key("a", "all_fields", "All fields, or those that differ", "all fields"), CLOSE)
IN_THE_EXPORT = (
    Key("enter", "save", "Write the file", "write"),
    Key("down", "choose(1)", "Next choice", "next"),
    Key("up", "choose(-1)", "Previous choice", "previous"),
    CLOSE._replace(keys="escape"),
)


def bindings(keys: tuple[Key, ...]) -> list[BindingType]:
    return [Binding(key.keys, key.action, key.about) for key in keys]
