/// Whatever ends a command with a message.
pub type Failure = Box<dyn std::error::Error>;
