//! The classes of the standard test sequences, over which published results are averaged.

use super::clip::Clip;
use super::format::{Chroma, Size};
use crate::system::files;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Class {
    A,
    A1,
    A2,
    B,
    C,
    D,
    E,
    F,
}

/// With the width and height that they have, and the spellings of their files.
const SEQUENCES: [(Class, usize, usize, &[&str]); 11] = [
    (
        Class::A,
        2560,
        1600,
        &["Traffic", "PeopleOnStreet", "Nebuta", "NebutaFestival", "SteamLocomotive", "SteamLocomotiveTrain"],
    ),
    (Class::A1, 3840, 2160, &["Tango2", "FoodMarket4", "Campfire"]),
    (Class::A2, 3840, 2160, &["CatRobot", "CatRobot1", "DaylightRoad2", "ParkRunning3"]),
    (
        Class::B,
        1920,
        1080,
        &["Kimono", "Kimono1", "ParkScene", "Cactus", "BasketballDrive", "BQTerrace", "MarketPlace", "RitualDance"],
    ),
    (Class::C, 832, 480, &["BasketballDrill", "BQMall", "PartyScene", "RaceHorses", "RaceHorsesC"]),
    (Class::D, 416, 240, &["BasketballPass", "BQSquare", "BlowingBubbles", "RaceHorses", "RaceHorsesD"]),
    (Class::E, 1280, 720, &["FourPeople", "Johnny", "KristenAndSara"]),
    (Class::F, 832, 480, &["BasketballDrillText"]),
    (Class::F, 1024, 768, &["ChinaSpeed"]),
    (Class::F, 1280, 720, &["SlideEditing", "SlideShow"]),
    (Class::F, 1920, 1080, &["ArenaOfValor"]),
];

impl Class {
    /// A crop, or a copy in another chroma format, is not that sequence.
    pub fn of(clip: &Clip) -> Option<Class> {
        let names = format!("{} {}", clip.name, files::name(&clip.raw));
        let words: Vec<&str> = names.split(|c: char| !c.is_alphanumeric()).collect();
        let is_named = |known: &&str| words.iter().any(|word| word.eq_ignore_ascii_case(known));
        let found = SEQUENCES.into_iter().find(|&(_, width, height, known)| {
            clip.format.size == Size { width, height } && known.iter().any(is_named)
        });
        found.filter(|_| clip.format.chroma == Chroma::Yuv420).map(|(class, ..)| class)
    }

    pub fn name(self) -> &'static str {
        ["A", "A1", "A2", "B", "C", "D", "E", "F"][self as usize]
    }
}
