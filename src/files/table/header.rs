//! Which column holds what, by its name.

use super::unit::Unit;

/// A table has no more columns for one role that are worth weighing.
const MAX_CANDIDATES: usize = 4;
/// Names that are shorter are too easily one letter from another word.
const SHORTEST_TO_MISSPELL: usize = 5;

/// What a column means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Time,
    Frame,
    Date,
    /// To add to whole seconds, as ROS gives stamps.
    Nanoseconds,
    Id,
    X,
    Y,
    Z,
    Kappa,
}

const LONGITUDE: [&str; 6] = ["lon", "longitude", "lng", "long", "locationlong", "gpslon"];
const LATITUDE: [&str; 4] = ["lat", "latitude", "locationlat", "gpslat"];

impl Role {
    pub fn name(self) -> &'static str {
        self.names()[0]
    }

    /// In lower case and without punctuation. Where a header has several, the first here wins.
    #[rustfmt::skip]
    fn names(self) -> &'static [&'static str] {
        match self {
            Self::Time => &["t", "time", "timestamp", "stamp", "seconds", "sec", "secs", "datetime", "timeofday", "utc"],
            Self::Frame => &["frame", "frameid", "framenumber", "frameno", "frameindex"],
            Self::Date => &["date"],
            Self::Nanoseconds => &["nanosec", "nsec", "nsecs"],
            Self::Id => &[
                "id", "assetid", "robotid", "trackid", "moteid", "asset", "robot", "particle", "track", "agent",
                "name", "label", "player", "playerid", "agentid", "objectid", "tag", "tagid", "individual",
                "individuallocalidentifier",
            ],
            Self::X => &["x", "posx", "xpos", "positionx", "xposition", "xlocation", "xcoord", "easting", "east", "tx"],
            Self::Y => &["y", "posy", "ypos", "positiony", "yposition", "ylocation", "ycoord", "northing", "north", "ty"],
            Self::Z => &["z", "posz", "zpos", "positionz", "zposition", "tz"],
            Self::Kappa => &["kappa", "κ", "priority", "demand", "k"],
        }
    }

    /// They rank after all of its other names.
    fn names_in_degrees(self) -> &'static [&'static str] {
        match self {
            Self::X => &LONGITUDE,
            Self::Y => &LATITUDE,
            _ => &[],
        }
    }

    fn takes(self, unit: Unit) -> bool {
        match unit {
            Unit::Metres(_) | Unit::Degrees => matches!(self, Self::X | Self::Y | Self::Z),
            Unit::Seconds(_) => matches!(self, Self::Time | Self::Frame),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub role: Role,
    pub index: usize,
    pub name: String,
    /// The unit that the file gives.
    pub unit: Option<Unit>,
    rank: usize,
}

/// In lower case.
pub(super) fn words(name: &str) -> Vec<String> {
    let is_gap = |c: char| !c.is_alphanumeric() && c != '°';
    name.to_lowercase().split(is_gap).filter(|word| !word.is_empty()).map(String::from).collect()
}

impl Column {
    pub(super) fn recognise(name: &str, role: Role, index: usize) -> Option<Self> {
        let column = |words: &[String], unit: Option<Unit>| {
            let joined = words.concat();
            let rank = role.names().iter().chain(role.names_in_degrees()).position(|known| *known == joined)?;
            let unit = unit.or((rank >= role.names().len()).then_some(Unit::Degrees));
            Some(Self { role, index, name: name.into(), unit, rank })
        };
        let words = words(name);
        column(&words, None).or_else(|| {
            let (last, rest) = words.split_last()?;
            column(rest, Some(Unit::named(last).filter(|&unit| role.takes(unit))?))
        })
    }
}

#[derive(Debug, Default)]
pub(super) struct Header {
    /// In order of rank.
    pub columns: Vec<Column>,
    /// A column that is ignored, although its name is close to kappa's.
    pub misspelt: Option<String>,
    pub width: usize,
}

fn is_nearly_kappa(name: &str) -> bool {
    let is_near = |known: &&str| {
        let is_comparable = known.len() >= SHORTEST_TO_MISSPELL && name.len() < 2 * known.len();
        is_comparable && strsim::damerau_levenshtein(known, &words(name).concat()) <= 1
    };
    Role::Kappa.names().iter().any(is_near)
}

impl Header {
    /// Knows only the `roles`; other columns are ignored.
    pub fn parse(names: &[impl AsRef<str>], roles: &[Role]) -> Self {
        let mut header = Self { width: names.len(), ..Self::default() };
        for (index, name) in names.iter().map(AsRef::as_ref).enumerate() {
            match roles.iter().find_map(|&role| Column::recognise(name, role, index)) {
                Some(column) => header.columns.push(column),
                None if roles.contains(&Role::Kappa) && is_nearly_kappa(name) => header.misspelt = Some(name.into()),
                None => {}
            }
        }
        header.columns.sort_by_key(|column| column.rank);
        header.columns = roles.iter().flat_map(|&role| header.candidates(role).take(MAX_CANDIDATES)).cloned().collect();
        header
    }

    /// The best first.
    pub fn candidates(&self, role: Role) -> impl Iterator<Item = &Column> {
        self.columns.iter().filter(move |column| column.role == role)
    }

    pub fn column(&self, role: Role) -> Option<&Column> {
        self.candidates(role).next()
    }

    pub fn column_mut(&mut self, role: Role) -> Option<&mut Column> {
        self.columns.iter_mut().find(|column| column.role == role)
    }

    /// Whether two columns claim the role equally.
    pub fn repeats(&self, role: Role) -> bool {
        let mut ranks = self.candidates(role).map(|column| column.rank);
        ranks.next().is_some_and(|best| ranks.next() == Some(best))
    }
}
