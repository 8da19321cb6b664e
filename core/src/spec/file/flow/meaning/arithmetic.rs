//! Operations and conversions, as each language has them.
//!
//! Numbers are computed just as the language would. Wires are computed exactly: a rounding or an overflow is left
//! out and remarked on. A negative wire that loses its sign is refused, unless a narrow enough word puts it right.

use super::circuit::{Circuit, Operation, Quantity, RESIDUALS, Scalar};
use crate::Error;
use crate::spec::file::flow::syntax::Operator;
use crate::spec::file::flow::syntax::PLUGIN_ADVICE;
use crate::spec::file::flow::types::Type;
use crate::spec::file::language::Language;
use crate::transform::steps;
use Quantity::{Number, Wire};

#[derive(Clone, Copy)]
pub enum Rounding {
    Down,
    Up,
    TowardZero,
    /// Ties go away from zero, but to the even number in Python.
    ToNearest,
}

fn least(a: Option<u32>, b: Option<u32>) -> Option<u32> {
    a.into_iter().chain(b).min()
}

/// As C computes: in `int` at least, and unsigned if an operand of the widest type is.
fn promoted(types: &[Type]) -> Type {
    let widths = types.iter().map(|of_type| of_type.bits()).collect::<Option<Vec<u32>>>();
    let Some(bits) = widths.map(|widths| widths.into_iter().fold(32, u32::max)) else { return Type::Real };
    Type::Integer { bits, is_signed: !types.contains(&Type::Integer { bits, is_signed: false }) }
}

impl Circuit<'_> {
    fn has_machine_words(&self) -> bool {
        matches!(self.language, Language::C | Language::Verilog)
    }

    fn result_type(&self, left: Type, operator: Operator, right: Type) -> Type {
        let widest = if right.bits() > left.bits() { right } else { left };
        match self.language {
            Language::C if operator.shifts() => promoted(&[left]),
            Language::C => promoted(&[left, right]),
            // The whole expression has given its operands one type.
            Language::Verilog => left,
            Language::Matlab => widest,
            Language::Python | Language::Plain if operator == Operator::Divide => Type::Real,
            Language::Python | Language::Plain => widest,
        }
    }

    pub fn operate(&mut self, left: Scalar, operator: Operator, right: Scalar) -> Result<Scalar, Error> {
        let of_type = self.result_type(left.of_type, operator, right.of_type);
        let (left, right) = match self.has_machine_words() {
            true if operator.shifts() => (self.retyped(left, of_type)?, right),
            true => (self.retyped(left, of_type)?, self.retyped(right, of_type)?),
            false => (left, right),
        };
        let result = match operator {
            Operator::Add => self.sum(left, right)?,
            Operator::Subtract => {
                let negated = self.scaled(right, -1.0)?;
                self.sum(left, negated)?
            }
            Operator::Multiply => self.product(left, right)?,
            Operator::Divide | Operator::DivideDown => self.quotient(left, operator, right)?,
            Operator::Power => self.power(left, right)?,
            Operator::ShiftLeft => self.scaled(left, self.shift_factor(right)?)?,
            Operator::ShiftRight => self.shifted_right(left, self.shift_factor(right)?)?,
            Operator::ShiftRightLogically => {
                let unsigned = self.retyped(left, of_type.with_sign(false))?;
                self.shifted_right(unsigned, self.shift_factor(right)?)?
            }
        };
        self.as_result(result, of_type)
    }

    pub fn negated(&mut self, value: Scalar) -> Result<Scalar, Error> {
        let of_type = self.result_type(value.of_type, Operator::Subtract, value.of_type);
        let negated = self.scaled(value, -1.0)?;
        self.as_result(negated, of_type)
    }

    /// MATLAB keeps an integer type and rounds into it. NumPy leaves it for a fraction.
    fn as_result(&mut self, result: Scalar, of_type: Type) -> Result<Scalar, Error> {
        match self.language {
            _ if matches!(result.quantity, Number(number) if !number.is_finite()) => {
                Err(self.error("this gives no finite number"))
            }
            Language::C | Language::Verilog => self.retyped(result, of_type),
            Language::Python | Language::Plain if !self.is_whole(result.quantity) => self.converted(result, Type::Real),
            _ => self.converted(result, of_type),
        }
    }

    fn lost_sign(&self) -> Error {
        self.error(match self.language {
            Language::Verilog => {
                "a negative value loses its sign here: an operand is unsigned, or >> shifts zeros in. \
                 Declare every wire signed, and write $signed() and >>>"
                    .into()
            }
            _ => format!(
                "a negative value loses its sign in an unsigned type, here or before; use signed types. {PLUGIN_ADVICE}"
            ),
        })
    }

    /// The same bits in a word of C or Verilog that is at least as wide.
    pub fn retyped(&self, value: Scalar, of_type: Type) -> Result<Scalar, Error> {
        let Some(bits) = of_type.bits() else {
            return if value.valid_bits.is_some() { Err(self.lost_sign()) } else { Ok(Scalar { of_type, ..value }) };
        };
        let wraps = of_type.is_unsigned() && self.range(value.quantity).0 < 0.0;
        let valid_bits = least(value.valid_bits.filter(|&valid| valid < bits), wraps.then_some(bits));
        Ok(Scalar { of_type, valid_bits, ..value })
    }

    /// Whether the word holds every value. An unsigned one may hold the bits of a signed one.
    pub fn check_fits(&mut self, quantity: Quantity, of_type: Type) -> Result<bool, Error> {
        let range = self.range(quantity);
        let fits = of_type.holds(range) || (range.0 < 0.0 && of_type.with_sign(true).holds(range));
        let bits = of_type.bits().unwrap_or_default();
        match quantity {
            _ if fits => {}
            Number(number) => return Err(self.error(format!("{number} does not fit into {bits} bits"))),
            Wire(_) => self.warn(format!(
                "{bits} bits are too few here for inputs of up to {}. The overflow is left out",
                RESIDUALS.1
            )),
        }
        Ok(fits)
    }

    /// As a cast or an assignment does it.
    pub fn converted(&mut self, value: Scalar, of_type: Type) -> Result<Scalar, Error> {
        let Some(bits) = of_type.bits() else { return self.retyped(value, of_type) };
        let value = match self.language {
            Language::Matlab => self.rounded(value, Rounding::ToNearest, "an integer type")?,
            _ => self.rounded(value, Rounding::TowardZero, "the conversion to an integer")?,
        };
        let saturates = of_type.is_unsigned() && !self.has_machine_words() && self.range(value.quantity).0 < 0.0;
        if saturates || value.valid_bits.is_some_and(|valid| valid < bits) {
            return Err(self.lost_sign());
        }
        match self.check_fits(value.quantity, of_type)? {
            true => self.retyped(value, of_type),
            false => Ok(Scalar { of_type, valid_bits: None, ..value }),
        }
    }

    /// `cause` is what rounds, such as "floor".
    pub fn rounded(&mut self, value: Scalar, rounding: Rounding, cause: &'static str) -> Result<Scalar, Error> {
        let quantity = match (value.quantity, rounding) {
            (whole, _) if self.is_whole(whole) => whole,
            (Number(number), Rounding::Down) => Number(number.floor()),
            (Number(number), Rounding::Up) => Number(number.ceil()),
            (Number(number), Rounding::TowardZero) => {
                self.warn(format!("{cause} turns {number} into {}", number.trunc()));
                Number(number.trunc())
            }
            (Number(number), Rounding::ToNearest) if self.language == Language::Python => {
                Number(number.round_ties_even())
            }
            (Number(number), Rounding::ToNearest) => Number(number.round()),
            (Wire(wire), Rounding::Down) => {
                self.note(format!("{cause} rounds down. That counts only under -roundF"));
                Wire(self.add(Operation::RoundDown(wire, cause))?)
            }
            (Wire(wire), _) => {
                self.note(format!("{cause} rounds. That is left out, and -roundF refuses it"));
                Wire(self.add(Operation::Round(wire, cause))?)
            }
        };
        Ok(Scalar { quantity, ..value })
    }

    fn sum(&mut self, left: Scalar, right: Scalar) -> Result<Scalar, Error> {
        let quantity = match (left.quantity, right.quantity) {
            (Number(a), Number(b)) => Number(a + b),
            (Wire(a), Wire(b)) => Wire(self.add(Operation::Sum(a, b))?),
            (Wire(wire), Number(0.0)) | (Number(0.0), Wire(wire)) => Wire(wire),
            (Wire(wire), Number(offset)) | (Number(offset), Wire(wire)) => {
                Wire(self.add(Operation::Offset(wire, offset))?)
            }
        };
        Ok(Scalar { quantity, valid_bits: least(left.valid_bits, right.valid_bits), ..left })
    }

    pub fn scaled(&mut self, value: Scalar, factor: f64) -> Result<Scalar, Error> {
        let quantity = match value.quantity {
            Number(number) => Number(number * factor),
            Wire(_) if factor == 0.0 => Number(0.0),
            Wire(wire) => Wire(self.add(Operation::Times(wire, factor))?),
        };
        let gained_bits = if factor.fract() == 0.0 { (factor as i64).trailing_zeros() } else { 0 };
        Ok(Scalar { quantity, valid_bits: value.valid_bits.map(|valid| valid + gained_bits), ..value })
    }

    fn product(&mut self, left: Scalar, right: Scalar) -> Result<Scalar, Error> {
        let (value, factor, constant) = match (left.quantity, right.quantity) {
            (_, Number(factor)) => (left, factor, right),
            (Number(factor), _) => (right, factor, left),
            _ => return Err(self.error("a product of two wires is not supported: a graph scales wires by constants")),
        };
        let product = self.scaled(value, factor)?;
        Ok(Scalar { valid_bits: least(product.valid_bits, constant.valid_bits), ..product })
    }

    fn constant(&self, value: Scalar, role: &str) -> Result<f64, Error> {
        match value.quantity {
            Number(_) if value.valid_bits.is_some() => Err(self.lost_sign()),
            Number(number) => Ok(number),
            Wire(_) => Err(self.error(format!("{role} must be a constant"))),
        }
    }

    fn quotient(&mut self, left: Scalar, operator: Operator, right: Scalar) -> Result<Scalar, Error> {
        let divisor = self.constant(right, "a divisor")?;
        let quotient = match left.quantity {
            _ if left.valid_bits.is_some() => return Err(self.lost_sign()),
            Number(number) => Scalar { quantity: Number(number / divisor), ..left },
            Wire(_) if steps::is_power_of_two(divisor) => self.scaled(left, 1.0 / divisor)?,
            Wire(_) => return Err(self.error(format!("{divisor} is not a power of two, so no shift divides by it"))),
        };
        if operator == Operator::DivideDown {
            self.rounded(quotient, Rounding::Down, "//")
        } else if self.has_machine_words() && left.of_type != Type::Real && divisor != 0.0 {
            self.check_fits(left.quantity, left.of_type)?;
            self.rounded(quotient, Rounding::TowardZero, "the division of integers")
        } else {
            Ok(quotient)
        }
    }

    fn power(&mut self, base: Scalar, exponent: Scalar) -> Result<Scalar, Error> {
        let power = self.constant(base, "the base of a power")?.powf(self.constant(exponent, "an exponent")?);
        let power = Scalar { quantity: Number(power), ..base };
        if self.has_machine_words() {
            self.rounded(power, Rounding::TowardZero, "a power of integers")
        } else {
            Ok(power)
        }
    }

    fn shift_factor(&self, bits: Scalar) -> Result<f64, Error> {
        match self.constant(bits, "the length of a shift")? {
            bits if bits.fract() == 0.0 && (0.0..64.0).contains(&bits) => Ok(bits.exp2()),
            bits => Err(self.error(format!("a shift by {bits} bits is not supported"))),
        }
    }

    fn shifted_right(&mut self, value: Scalar, factor: f64) -> Result<Scalar, Error> {
        if self.has_machine_words() {
            self.check_fits(value.quantity, value.of_type)?;
        }
        let halved = self.scaled(value, 1.0 / factor)?;
        let valid_bits = value.valid_bits.map(|valid| valid.saturating_sub(factor.log2().round() as u32));
        self.rounded(Scalar { valid_bits, ..halved }, Rounding::Down, "a shift")
    }
}
