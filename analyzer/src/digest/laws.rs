pub fn check<D: super::product::Registered>() {}
