//! Raw numbers to SI units, checked against what physics allows.

mod acceleration;
mod evidence;
mod rotation;
mod scaling;

pub use evidence::{
    Evidence, Motion, is_like_acceleration, keep_their_size, roughness, shows_movement, take_turns,
};
pub use rotation::{MOST_RADIANS_PER_SECOND, gyro_factor};
pub use scaling::Scaling;
