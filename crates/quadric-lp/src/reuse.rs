//! Copies that keep the buffers of their target.

/// Implements `Clone` with a `clone_from` that works field by field, which the derived one does
/// not. Fields after `except` are workspace: they mean nothing between calls, and are not copied.
macro_rules! clone_in_place {
    ($type:ty: $($field:ident),+ $(; except $($workspace:ident),+)?) => {
        impl Clone for $type {
            fn clone(&self) -> Self {
                Self { $($field: self.$field.clone(),)+ $($($workspace: Default::default(),)+)? }
            }

            fn clone_from(&mut self, source: &Self) {
                $(self.$field.clone_from(&source.$field);)+
            }
        }
    };
}

pub(crate) use clone_in_place;

/// Makes `vector` hold `length` copies of `value`.
pub(crate) fn refill<T: Clone>(vector: &mut Vec<T>, length: usize, value: T) {
    vector.clear();
    vector.resize(length, value);
}
