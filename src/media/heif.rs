//! Finds the AVIF and HEIC pictures that are stored in tiles. ffmpeg gives each tile as a stream of its own.

use anyhow::{Result, ensure};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

/// The box `meta` lists the items of a picture, and holds no samples.
const MAX_META_BYTES: u64 = 16 << 20;
/// It stands near the start, and a video can have many boxes.
const MAX_BOXES: usize = 16;

/// The content of the file's box `meta`, if it is made of boxes and has one.
fn meta(path: &Path) -> std::io::Result<Vec<u8>> {
    let (mut file, mut content) = (File::open(path)?, Vec::new());
    let mut header = [0; 8];
    for place in 0..MAX_BOXES {
        let is_box = file.read_exact(&mut header).is_ok() && (place > 0 || header.ends_with(b"ftyp"));
        let length = u32::from_be_bytes([header[0], header[1], header[2], header[3]]).checked_sub(8);
        let Some(length) = length.filter(|_| is_box) else { break };
        if header.ends_with(b"meta") {
            file.take(MAX_META_BYTES.min(length.into())).read_to_end(&mut content)?;
            break;
        }
        file.seek(SeekFrom::Current(length.into()))?;
    }
    Ok(content)
}

pub fn check_is_not_tiled(path: &Path) -> Result<()> {
    // An item's type follows the version, the flags, an identifier of 2 or 4 bytes, and the index of a protection.
    let is_composed = |entry: &[u8]| {
        let item_type = if entry[4] == 3 { &entry[14..18] } else { &entry[12..16] };
        entry.starts_with(b"infe") && [b"grid", b"iovl"].iter().any(|composed| *composed == item_type)
    };
    let padded = [meta(path)?, vec![0; 2]].concat();
    ensure!(
        !padded.windows(18).any(is_composed),
        "this picture is stored in tiles, of which ffmpeg would give only one. Convert it to PNG, such as with avifdec"
    );
    Ok(())
}
