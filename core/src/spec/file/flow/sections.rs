//! Cuts a file with several graphs at its lines `size N` and `size dst`.

use crate::Error;
use crate::spec::file::token::{self, Kind, Token};
use crate::transform::{DST, SIZES, size_name};

pub struct Section<'t, 'a> {
    pub size: usize,
    /// Of its heading.
    pub line: usize,
    pub tokens: &'t [Token<'a>],
}

fn is_dst(token: &Token) -> bool {
    token.text.eq_ignore_ascii_case("dst")
}

/// Smallest first, and none if the file has no such line.
pub fn of<'t, 'a>(tokens: &'t [Token<'a>]) -> Result<Vec<Section<'t, 'a>>, Error> {
    let is_heading = |&place: &usize| {
        (place == 0 || tokens[place - 1].kind == Kind::LineEnd)
            && tokens[place].text.eq_ignore_ascii_case("size")
            && tokens.get(place + 1).is_some_and(|next| matches!(next.kind, Kind::Number(_)) || is_dst(next))
    };
    let starts: Vec<usize> = (0..tokens.len()).filter(is_heading).collect();
    let Some(&first) = starts.first() else { return Ok(Vec::new()) };
    if let Some(stray) = tokens[..first].iter().find(|token| token.kind != Kind::LineEnd) {
        return Err(Error::at(stray.line, "this stands before the first line 'size N', so it belongs to no graph"));
    }
    let mut sections: Vec<Section> = Vec::new();
    for (&start, &end) in starts.iter().zip(starts[1..].iter().chain([&tokens.len()])) {
        let line = tokens[start].line;
        let length = tokens[start..end].iter().take_while(|token| token.kind != Kind::LineEnd).count();
        let (heading, body) = tokens[start..end].split_at(length);
        let size = SIZES.into_iter().find(|&size| heading[1].kind == Kind::Number(size as f64));
        let size = size.or(is_dst(&heading[1]).then_some(DST));
        let Some(size) = size.filter(|_| heading[2..].iter().all(|token| token.is_any(&[":", ";"]))) else {
            let cause = format!(
                "'{}' is no heading; write size 4, 8, 16, 32 or dst on a line of its own",
                token::shown(heading)
            );
            return Err(Error::at(line, cause));
        };
        let name = size_name(size);
        if let Some(earlier) = sections.iter().find(|section| section.size == size) {
            return Err(Error::at(line, format!("line {} has begun a graph of size {name} already", earlier.line)));
        }
        if body.iter().all(|token| token.kind == Kind::LineEnd) {
            return Err(Error::at(line, format!("no graph follows 'size {name}'")));
        }
        sections.push(Section { size, line, tokens: body });
    }
    sections.sort_by_key(|section| section.size);
    Ok(sections)
}
