//! What every stage uses, and what knows nothing of grammars.

pub mod byte_set;
pub mod graph;
pub mod naming;

pub use index_vec::IndexVec;

/// A list that is mostly too short to be worth an allocation.
pub type Few<T> = smallvec::SmallVec<[T; 4]>;

/// Declares a type of index for each name.
macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident),* $(,)?) => {$(
        index_vec::define_index_type! {
            $(#[$doc])*
            #[derive(Default)]
            pub struct $name = u32;
            DISABLE_MAX_INDEX_CHECK = true;
            DISPLAY_FORMAT = "{}";
        }
    )*};
}
pub(crate) use ids;
