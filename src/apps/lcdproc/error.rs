//! The errors that a client can be sent.

/// The reason why a command failed. The client gets `huh? ` followed by the message.
///
/// The messages are part of the protocol, and most are LCDd's own. That is why some commands call
/// an id invalid and others call it unknown.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum CommandError {
    #[error("Could not parse command")]
    Unparsable,
    /// The named command was sent before `hello`.
    #[error("Function returned error \"{0}\"")]
    BeforeHello(String),
    /// The command has too few arguments, or too many.
    #[error("Usage: {0}")]
    Usage(&'static str),
    #[error("lcdfs serves no menus")]
    MenusUnsupported,
    #[error("ignored (not fully implemented)")]
    SleepIgnored,
    #[error("invalid parameter...")]
    InvalidOutputState,

    #[error("invalid parameter ({0})")]
    InvalidClientOption(String),
    #[error("Invalid option: {0}")]
    InvalidKeyOption(String),
    #[error("Could not reserve key \"{0}\"")]
    KeyUnavailable(String),

    #[error("Screen already exists")]
    ScreenExists,
    #[error("Too many screens")]
    TooManyScreens,
    #[error("Unknown screen id")]
    UnknownScreenId,
    #[error("Invalid screen id")]
    InvalidScreenId,
    #[error("What do you want to set?")]
    NoScreenOptions,
    #[error("invalid parameter")]
    InvalidScreenOption,
    #[error("-{0} requires a parameter")]
    MissingOptionValue(String),
    #[error("invalid argument at -priority")]
    InvalidPriority,
    #[error("unknown backlight mode")]
    UnknownBacklightMode,
    #[error("Cursor position outside screen")]
    CursorOutsideScreen,

    #[error("Invalid widget type")]
    InvalidWidgetType,
    #[error("Too many widgets")]
    TooManyWidgets,
    #[error("Specify a frame to place widget in")]
    MissingFrameId,
    #[error("Error finding frame")]
    UnknownFrame,
    #[error("Too many frames in frames")]
    FramesTooDeep,
    #[error("Unknown widget id")]
    UnknownWidgetId,
    #[error("Invalid widget id")]
    InvalidWidgetId,
    #[error("Wrong number of arguments")]
    WrongArgumentCount,
    #[error("Invalid coordinates")]
    InvalidCoordinates,
    #[error("Invalid number")]
    InvalidNumber,
    #[error("Invalid direction")]
    InvalidDirection,
    #[error("Invalid icon name")]
    InvalidIconName,
    #[error("Too much text")]
    TooMuchText,
}
