//! The paper's variants.
