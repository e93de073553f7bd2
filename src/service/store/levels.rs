//! Stored levels. A search reads the index alone, and then the one level that it has drawn.

use serde_json::value::RawValue;
use sqlx::{AssertSqlSafe, query, query_as, query_scalar};

use super::{Down, Store};
use crate::{
    remote::api::{LevelId, Wish},
    service::fitness::{Criteria, Figures},
};

/// The levels that can stand in for each other: those of one content, recipe, pacing, size and height.
pub(in crate::service) struct Family {
    pub name: String,
    /// Whether a main path or a branch depth was asked for. A level that was made to one can be far from what
    /// its recipe usually gives, so it is not handed to a client that asked for neither.
    pub is_shaped: bool,
}

pub(in crate::service) struct Item {
    pub id: LevelId,
    pub figures: Figures,
    pub json: Box<RawValue>,
}

pub(in crate::service) struct Search<'a> {
    pub family: &'a Family,
    pub criteria: Criteria,
    pub threshold: f64,
    pub avoid: &'a [LevelId],
}

const CENSUS: &str = "SELECT main_path, branch_depth, COUNT(*) FROM levels
    WHERE family = $1 AND main_path BETWEEN $2 AND $3 {allowed} GROUP BY main_path, branch_depth";
const DRAW: &str = "SELECT id, json FROM levels WHERE age = (SELECT age FROM levels
    WHERE family = $1 AND main_path = $2 AND branch_depth = $3 {allowed} ORDER BY id LIMIT 1 OFFSET $4)";
const PRUNE: &str = "DELETE FROM levels WHERE age <= (SELECT MAX(age) FROM levels) - $1";

impl Search<'_> {
    /// The ids are numbers by now, so no client's text comes into the query.
    fn sql(&self, query: &str) -> AssertSqlSafe<String> {
        let ids: Vec<String> = self.avoid.iter().map(|id| i64::from_be_bytes(id.0).to_string()).collect();
        let clause =
            if ids.is_empty() { String::new() } else { format!("AND id NOT IN ({})", ids.join(",")) };
        AssertSqlSafe(
            query
                .replace("{allowed}", &format!("AND shaped <= {} {clause}", u8::from(self.family.is_shaped))),
        )
    }
}

impl Store {
    /// One of the levels that fit, each as likely as the next for a random `lot`.
    pub async fn draw(&self, search: Search<'_>, lot: u32) -> Result<Option<Item>, Down> {
        let (range, is_reusable) = (search.criteria.main_paths(search.threshold), search.avoid.is_empty());
        self.briefly(async {
            let mut connection = self.levels.acquire().await?;
            let census = query_as::<_, (i64, i64, i64)>(search.sql(CENSUS)).persistent(is_reusable);
            let census = census
                .bind(&search.family.name)
                .bind(i64::from(*range.start()))
                .bind(i64::from(*range.end()));
            let heaps = census.fetch_all(&mut *connection).await?.into_iter();
            let heaps: Vec<(Figures, i64)> = heaps
                .map(|(path, depth, count)| {
                    (Figures { main_path: path as u32, branch_depth: depth as u32 }, count)
                })
                .filter(|&(figures, _)| search.criteria.fitness(figures) >= search.threshold)
                .collect();
            let Some((figures, nth)) = place_of(lot, &heaps) else { return Ok(None) };

            let draw = query_as::<_, (i64, String)>(search.sql(DRAW))
                .persistent(is_reusable)
                .bind(&search.family.name);
            let draw =
                draw.bind(i64::from(figures.main_path)).bind(i64::from(figures.branch_depth)).bind(nth);
            // Another instance may have pruned it meanwhile.
            Ok(draw.fetch_optional(&mut *connection).await?.and_then(|(id, json)| {
                Some(Item { id: LevelId(id.to_be_bytes()), figures, json: RawValue::from_string(json).ok()? })
            }))
        })
        .await
    }

    /// Adds a level, and removes the oldest that are past the cap.
    pub async fn keep(&self, family: &Family, item: &Item) -> Result<(), Down> {
        let insert = query(
            "INSERT INTO levels (family, main_path, branch_depth, id, shaped, json) VALUES ($1, $2, $3, $4, $5, $6)",
        )
        .bind(&family.name)
        .bind(i64::from(item.figures.main_path))
        .bind(i64::from(item.figures.branch_depth))
        .bind(i64::from_be_bytes(item.id.0))
        .bind(i64::from(family.is_shaped)).bind(item.json.get());
        self.briefly(async {
            let mut connection = self.levels.acquire().await?;
            insert.execute(&mut *connection).await?;
            query(PRUNE).bind(i64::from(self.max_levels)).execute(&mut *connection).await.map(drop)
        })
        .await
    }

    pub async fn prune(&self) -> Result<(), Down> {
        self.patiently(query(PRUNE).bind(i64::from(self.max_levels)).execute(&self.levels)).await.map(drop)
    }

    /// The levels of a family that have exactly the wish's figures.
    pub async fn count(&self, family: &Family, wish: &Wish) -> Result<u32, Down> {
        let [main_path, branch_depth] =
            [wish.main_path, wish.branch_depth].map(|it| it.map_or(-1, i64::from));
        let count = query_scalar::<_, i64>(
            "SELECT COUNT(*) FROM levels
            WHERE family = $1 AND $2 IN (-1, main_path) AND $3 IN (-1, branch_depth) AND shaped <= $4",
        );
        let count =
            count.bind(&family.name).bind(main_path).bind(branch_depth).bind(i64::from(family.is_shaped));
        Ok(self.patiently(count.fetch_one(&self.levels)).await? as u32)
    }

    pub async fn count_all(&self) -> Result<u32, Down> {
        let count = query_scalar::<_, i64>("SELECT COUNT(*) FROM levels");
        Ok(self.patiently(count.fetch_one(&self.levels)).await? as u32)
    }
}

/// The heap that a lot falls in, and its place there.
fn place_of(lot: u32, heaps: &[(Figures, i64)]) -> Option<(Figures, i64)> {
    let mut nth = i64::from(lot).checked_rem(heaps.iter().map(|&(_, count)| count).sum())?;
    heaps.iter().find_map(|&(figures, count)| {
        nth -= count;
        (nth < 0).then_some((figures, nth + count))
    })
}

#[cfg(test)]
mod tests {
    use sqlx::Row;

    use super::*;
    use crate::service::StoreSettings;

    async fn store(folder: &tempfile::TempDir) -> Store {
        let store = Some(folder.path().join("a b?é.sqlite").display().to_string());
        Store::open(&StoreSettings { store, max_levels: 7, content: None }).await.unwrap()
    }

    fn named(name: &str) -> Family {
        Family { name: name.to_owned(), is_shaped: true }
    }

    fn search<'a>(family: &'a Family, avoid: &'a [LevelId]) -> Search<'a> {
        let criteria = Criteria::of(&Wish { main_path: Some(12), ..Wish::default() }).unwrap();
        Search { family, criteria, threshold: 0.75, avoid }
    }

    #[tokio::test]
    async fn every_level_that_fits_is_as_likely_and_no_other_is_drawn() {
        let (folder, family) = (tempfile::tempdir().unwrap(), named("ours"));
        let store = store(&folder).await;
        // The first makes way for the last.
        for (id, main_path) in (0..).zip([12, 8, 9, 9, 9, 15, 16, 12]) {
            let (figures, json) =
                (Figures { main_path, branch_depth: 1 }, RawValue::from_string("{}".into()));
            let family = if id == 7 { &named("theirs") } else { &family };
            store
                .keep(family, &Item { id: LevelId([id * 30; 8]), figures, json: json.unwrap() })
                .await
                .unwrap();
        }
        for (avoid, expected) in
            [(&[][..], &[2, 3, 4, 5][..]), (&[LevelId([90; 8]), LevelId([150; 8])], &[2, 4])]
        {
            let mut drawn = Vec::new();
            for lot in 0..expected.len() as u32 {
                drawn.push(store.draw(search(&family, avoid), lot).await.unwrap().unwrap().id.0[0] / 30);
            }
            drawn.sort();
            assert_eq!(drawn, expected);
        }
    }

    #[tokio::test]
    async fn no_query_of_a_request_scans_the_table() {
        let (folder, family) = (tempfile::tempdir().unwrap(), named(""));
        let store = store(&folder).await;
        for sql in [CENSUS, DRAW, PRUNE] {
            let sql = search(&family, &[LevelId([1; 8])]).sql(&format!("EXPLAIN QUERY PLAN {sql}"));
            let rows = query(sql).fetch_all(&store.levels).await.unwrap();
            let plan: String = rows.iter().map(|row| row.get::<String, _>("detail")).collect();
            assert!(plan.contains("SEARCH") && !plan.contains("SCAN"), "{plan}");
        }
    }
}
