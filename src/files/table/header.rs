//! Which column holds what, and in which unit.

/// What a column means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Time,
    Id,
    X,
    Y,
    Kappa,
}

impl Role {
    pub const ALL: [Self; 5] = [Self::Time, Self::Id, Self::X, Self::Y, Self::Kappa];

    pub fn name(self) -> &'static str {
        self.names()[0]
    }

    /// In lower case and without punctuation. Where a header has several, the first here wins.
    fn names(self) -> &'static [&'static str] {
        match self {
            Self::Time => &["t", "time", "timestamp", "stamp", "seconds", "sec", "frame", "frameid"],
            Self::Id => &[
                "id", "assetid", "robotid", "trackid", "moteid", "asset", "robot", "particle", "track", "agent",
                "name", "label",
            ],
            Self::X => &["x", "posx", "xpos", "positionx", "xposition", "xlocation", "xcoord", "easting", "east"],
            Self::Y => &["y", "posy", "ypos", "positiony", "yposition", "ylocation", "ycoord", "northing", "north"],
            Self::Kappa => &["kappa", "κ", "priority", "demand", "k"],
        }
    }
}

/// Metres in a unit of length.
pub(crate) fn length_unit(name: &str) -> Option<f64> {
    match name {
        "m" | "metre" | "metres" | "meter" | "meters" => Some(1.0),
        "cm" => Some(0.01),
        "mm" => Some(0.001),
        "km" => Some(1000.0),
        "in" => Some(0.0254),
        "ft" => Some(0.3048),
        _ => None,
    }
}

/// Seconds in a unit of time.
pub(crate) fn time_unit(name: &str) -> Option<f64> {
    match name {
        "s" | "sec" | "seconds" => Some(1.0),
        "ms" => Some(1e-3),
        "us" | "µs" => Some(1e-6),
        "ns" => Some(1e-9),
        "min" => Some(60.0),
        _ => None,
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Column {
    pub index: usize,
    /// The unit that its name gives, in metres or seconds.
    pub unit: Option<f64>,
    pub counts_frames: bool,
    rank: usize,
}

#[derive(Debug, Default)]
pub(super) struct Header {
    columns: [Option<Column>; 5],
    /// A role that two columns claim equally.
    pub repeated: Option<Role>,
    /// A column that is ignored, although its name is close to kappa's.
    pub misspelt: Option<String>,
    pub width: usize,
}

impl Header {
    /// Knows only the `roles`; other columns are ignored.
    pub fn parse(names: &[impl AsRef<str>], roles: &[Role]) -> Self {
        let mut header = Self { width: names.len(), ..Self::default() };
        for (index, name) in names.iter().enumerate() {
            let name = name.as_ref().to_lowercase();
            let words: Vec<&str> = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
            let Some((role, column)) = roles.iter().find_map(|&role| Some((role, recognise(&words, role, index)?)))
            else {
                let near = |known: &&str| known.len() > 4 && strsim::damerau_levenshtein(known, &words.concat()) <= 1;
                if roles.contains(&Role::Kappa) && name.len() < 20 && Role::Kappa.names().iter().any(near) {
                    header.misspelt = Some(name);
                }
                continue;
            };
            match header.column(role).map(|known| column.rank.cmp(&known.rank)) {
                Some(std::cmp::Ordering::Greater) => {}
                Some(std::cmp::Ordering::Equal) => header.repeated = Some(role),
                _ => header.columns[role as usize] = Some(column),
            }
        }
        header
    }

    pub fn column(&self, role: Role) -> Option<Column> {
        self.columns[role as usize]
    }
}

fn recognise(words: &[&str], role: Role, index: usize) -> Option<Column> {
    let column = |words: &[&str], unit: Option<f64>| {
        let name = words.concat();
        let rank = role.names().iter().position(|known| *known == name)?;
        Some(Column { index, unit, counts_frames: name.starts_with("frame"), rank })
    };
    column(words, None).or_else(|| {
        let (last, rest) = words.split_last()?;
        let unit = match role {
            Role::X | Role::Y => length_unit(last)?,
            Role::Time => time_unit(last)?,
            Role::Id | Role::Kappa => return None,
        };
        column(rest, Some(unit))
    })
}
