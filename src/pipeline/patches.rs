pub use super::zhang::Zhang as Patches;
