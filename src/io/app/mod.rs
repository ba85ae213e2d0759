//! What is known of single apps' and loggers' tables, where general rules cannot show it.

pub mod actilife;
mod core_motion;
pub mod empatica;
mod gait_collector;
mod phyphox;
mod refinement;
pub mod sensor_logger;
mod xsens;
pub mod zju;

pub use refinement::refine;
