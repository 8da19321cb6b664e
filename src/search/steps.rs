//! A candidate transform as a list of steps on N registers, and the random changes to it.

use fastrand::Rng;

/// What a step does to its registers `to` and `from`, with the factor c.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    /// `to += c * from`: one addition.
    Lift,
    /// That, and at the same time `from -= c * to`: two additions. With c = ±1 it is a butterfly.
    Rotate,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Step {
    pub kind: Kind,
    pub to: u8,
    pub from: u8,
    /// c is plus or minus 2 to this power.
    pub exponent: i8,
    pub is_negative: bool,
}

impl Step {
    #[inline(always)]
    pub fn factor(self) -> f32 {
        f32::from_bits(u32::from(self.is_negative) << 31 | ((127 + i32::from(self.exponent)) as u32) << 23)
    }

    fn additions(self) -> usize {
        if self.kind == Kind::Lift { 1 } else { 2 }
    }
}

/// The graphs to search among.
#[derive(Debug, Clone, Copy)]
pub struct Space {
    /// Only a matched graph can have the size of the DST.
    pub size: usize,
    /// The first so many registers are the outputs.
    pub keep: usize,
    pub additions: usize,
    pub is_orthogonal: bool,
    pub has_shifts: bool,
    /// The bits that a word may gain in one pass, with nothing rounded.
    pub max_growth: u32,
    pub family: Family,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Family {
    /// Any lifting steps and butterflies.
    Free,
    /// Only lifting steps near the DCT's recursion.
    Recursive,
    /// Forward graphs for HEVC's own inverse, with at most so many adders in a chain.
    Matched { max_depth: usize },
}

/// How one run moves through a space.
#[derive(Debug, Clone, Copy)]
pub struct Moves {
    pub space: Space,
    /// Every graph begins as fast DCTs do, with the sums and differences of mirrored samples, and then keeps those apart.
    /// That leaves far fewer graphs, and with many additions the best are among them.
    pub is_mirrored: bool,
}

impl Moves {
    fn register(&self, random: &mut Rng) -> u8 {
        random.u8(..self.space.size as u8)
    }

    fn other_register(&self, than: u8, random: &mut Rng) -> u8 {
        than ^ random.u8(1..(if self.is_mirrored { self.space.size / 2 } else { self.space.size }) as u8)
    }

    /// A rotation by another angle than a butterfly's has no inverse of additions and shifts, unless the whole is orthogonal.
    fn exponent(&self, kind: Kind, random: &mut Rng) -> i8 {
        const EXPONENTS: [i8; 12] = [0, 0, 0, -1, -1, -1, -1, -2, -2, -3, -4, 1];
        if self.space.has_shifts && (kind == Kind::Lift || self.space.is_orthogonal) {
            EXPONENTS[random.usize(..EXPONENTS.len())]
        } else {
            0
        }
    }

    fn step(&self, room: usize, random: &mut Rng) -> Step {
        // Of every eight steps. A lifting step alone breaks orthogonality.
        let rotations = if self.space.is_orthogonal {
            7
        } else if self.space.has_shifts {
            1
        } else {
            4
        };
        let kind = if room > 1 && random.u8(..8) < rotations { Kind::Rotate } else { Kind::Lift };
        let to = self.register(random);
        Step {
            kind,
            to,
            from: self.other_register(to, random),
            exponent: self.exponent(kind, random),
            is_negative: random.bool(),
        }
    }

    /// With shifts, a butterfly is two lifting steps, whose mean and difference keep words short.
    fn lifts_butterflies(&self) -> bool {
        self.space.has_shifts && !self.space.is_orthogonal
    }

    /// The steps that no change touches.
    pub fn start(&self) -> Vec<Step> {
        let mut steps = Vec::new();
        for left in (0..self.space.size as u8 / 2).filter(|_| self.is_mirrored) {
            let right = self.space.size as u8 - 1 - left;
            if self.lifts_butterflies() {
                steps.push(Step { kind: Kind::Lift, to: right, from: left, exponent: 0, is_negative: true });
                steps.push(Step { kind: Kind::Lift, to: left, from: right, exponent: -1, is_negative: false });
            } else {
                steps.push(Step { kind: Kind::Rotate, to: left, from: right, exponent: 0, is_negative: false });
            }
        }
        steps
    }

    /// The length of [`Moves::start`].
    fn first_free(&self) -> usize {
        match self.is_mirrored {
            true if self.lifts_butterflies() => self.space.size,
            true => self.space.size / 2,
            false => 0,
        }
    }

    /// One change that keeps the steps within the budget.
    #[inline]
    pub fn mutate(&self, steps: &mut Vec<Step>, random: &mut Rng) {
        let room = self.space.additions - steps.iter().map(|step| step.additions()).sum::<usize>();
        let first = self.first_free();
        if steps.len() == first || (room > 0 && random.bool()) {
            return self.insert(steps, room, random);
        }
        let place = random.usize(first..steps.len());
        let step = &mut steps[place];
        match random.u8(..16) {
            0..=2 => {
                step.exponent = self.exponent(step.kind, random);
                step.is_negative ^= random.u8(..4) == 0;
            }
            3 => step.from = self.other_register(step.to, random),
            4 => step.to = self.other_register(step.from, random),
            5..=7 => {
                let step = steps.remove(place);
                steps.insert(random.usize(self.first_free()..=steps.len()), step);
            }
            8 => {
                let a = self.register(random);
                exchange(&mut steps[place..], a, self.other_register(a, random));
            }
            9 => self.turn_round(steps, place),
            10 if steps.len() > first + 1 => {
                let freed =
                    steps.remove(place).additions() + steps.remove(random.usize(first..steps.len())).additions();
                self.insert(steps, room + freed, random);
            }
            _ => {
                let freed = steps.remove(place).additions();
                self.insert(steps, room + freed, random);
            }
        }
    }

    fn insert(&self, steps: &mut Vec<Step>, room: usize, random: &mut Rng) {
        steps.insert(random.usize(self.first_free()..=steps.len()), self.step(room, random));
    }

    /// `a += c b` becomes `b += a / c`, which is the same sum in the other register. Later steps follow it there.
    fn turn_round(&self, steps: &mut [Step], place: usize) {
        let Step { to, from, exponent, is_negative, .. } = steps[place];
        steps[place] = Step { to: from, from: to, exponent: -exponent, ..steps[place] };
        for later in &mut steps[place + 1..] {
            let change = i8::from(later.from == to) - i8::from(later.to == to);
            if change != 0 && later.kind == Kind::Lift {
                later.exponent = (later.exponent + change * exponent).clamp(-6, 6);
                later.is_negative ^= is_negative;
            }
        }
        exchange(&mut steps[place + 1..], to, from);
    }
}

fn exchange(steps: &mut [Step], a: u8, b: u8) {
    let other = |register: u8| {
        if register == a {
            b
        } else if register == b {
            a
        } else {
            register
        }
    };
    for step in steps {
        (step.to, step.from) = (other(step.to), other(step.from));
    }
}
