//! The types of numbers that the languages have.

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Type {
    Real,
    Integer { bits: u32, is_signed: bool },
}

impl Type {
    /// C's `int`, and a constant of Verilog that has no size.
    pub const INT: Type = Type::Integer { bits: 32, is_signed: true };
    /// Stands for an integer whose width the file does not give.
    pub const WIDE: Type = Type::Integer { bits: 64, is_signed: true };

    /// One word, such as `double`, `int16_t`, `uint8` or `float64`.
    pub fn named(name: &str) -> Option<Type> {
        let name = name.to_lowercase();
        let name = name.strip_suffix("_t").unwrap_or(&name);
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
        let bits = match (stem.trim_start_matches('u'), &name[stem.len()..]) {
            ("float" | "double" | "single", _) => return Some(Type::Real),
            ("char", "") | ("int", "8") => 8,
            ("short", "") | ("int", "16") => 16,
            ("int", "" | "32") => 32,
            ("long", "") | ("int", "64") => 64,
            _ => return None,
        };
        Some(Type::Integer { bits, is_signed: !stem.starts_with('u') })
    }

    pub fn bits(self) -> Option<u32> {
        if let Type::Integer { bits, .. } = self { Some(bits) } else { None }
    }

    pub fn is_unsigned(self) -> bool {
        matches!(self, Type::Integer { is_signed: false, .. })
    }

    pub fn with_sign(self, is_signed: bool) -> Type {
        self.bits().map_or(self, |bits| Type::Integer { bits, is_signed })
    }

    /// The lowest and the highest value.
    pub fn range(self) -> (f64, f64) {
        match self {
            Type::Real => (f64::MIN, f64::MAX),
            Type::Integer { bits, is_signed } => {
                let count = f64::from(bits).exp2();
                if is_signed { (-count / 2.0, count / 2.0 - 1.0) } else { (0.0, count - 1.0) }
            }
        }
    }

    pub fn holds(self, (lowest, highest): (f64, f64)) -> bool {
        self.range().0 <= lowest && highest <= self.range().1
    }
}
