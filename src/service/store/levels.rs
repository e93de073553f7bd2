//! Stored levels. A search reads the index alone, and then the one level that it has drawn.

use serde_json::value::RawValue;

use super::{
    Down, Store,
    database::{
        Parameter::{Integer, Text},
        Transaction,
    },
};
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
const PRUNE: &str = "DELETE FROM levels WHERE age <= (SELECT MAX(age) FROM levels) - {kept}";

impl Search<'_> {
    /// The ids are numbers by now, so no client's text comes into the query.
    fn sql(&self, query: &str) -> String {
        let ids: Vec<String> = self.avoid.iter().map(|id| i64::from_be_bytes(id.0).to_string()).collect();
        let clause =
            if ids.is_empty() { String::new() } else { format!("AND id NOT IN ({})", ids.join(",")) };
        query.replace("{allowed}", &format!("AND shaped <= {} {clause}", u8::from(self.family.is_shaped)))
    }

    async fn draw(&self, transaction: &mut Transaction, lot: u32) -> sqlx::Result<Option<Item>> {
        let family = Text(&self.family.name);
        let range = self.criteria.main_paths(self.threshold);
        let parameters = [family, Integer((*range.start()).into()), Integer((*range.end()).into())];
        let census = transaction.rows::<(i64, i64, i64)>(&self.sql(CENSUS), &parameters).await?.into_iter();
        let heaps: Vec<(Figures, i64)> = census
            .map(|(path, depth, count)| {
                (Figures { main_path: path as u32, branch_depth: depth as u32 }, count)
            })
            .filter(|&(figures, _)| self.criteria.fitness(figures) >= self.threshold)
            .collect();
        let Some((figures, nth)) = place_of(lot, &heaps) else { return Ok(None) };

        let parameters =
            [family, Integer(figures.main_path.into()), Integer(figures.branch_depth.into()), Integer(nth)];
        // Another instance may have pruned it meanwhile.
        let drawn = transaction.rows::<(i64, String)>(&self.sql(DRAW), &parameters).await?.pop();
        Ok(drawn.and_then(|(id, json)| {
            Some(Item { id: LevelId(id.to_be_bytes()), figures, json: RawValue::from_string(json).ok()? })
        }))
    }
}

impl Store {
    /// One of the levels that fit, each as likely as the next for a random `lot`.
    pub async fn draw(&self, search: Search<'_>, lot: u32) -> Result<Option<Item>, Down> {
        self.briefly(async {
            let mut transaction = self.levels.begin().await?;
            let item = search.draw(&mut transaction, lot).await?;
            transaction.commit().await.map(|()| item)
        })
        .await
    }

    /// Adds a level, and removes the oldest that are past the cap.
    pub async fn keep(&self, family: &Family, item: &Item) -> Result<(), Down> {
        const INSERT: &str = "INSERT INTO levels (family, main_path, branch_depth, id, shaped, json)
            VALUES ($1, $2, $3, $4, $5, $6)";
        let parameters = [
            Text(&family.name),
            Integer(item.figures.main_path.into()),
            Integer(item.figures.branch_depth.into()),
            Integer(i64::from_be_bytes(item.id.0)),
            Integer(family.is_shaped.into()),
            Text(item.json.get()),
        ];
        self.briefly(async {
            let mut transaction = self.levels.begin().await?;
            transaction.execute(INSERT, &parameters).await?;
            transaction.execute(&self.prune_sql(), &[]).await?;
            transaction.commit().await
        })
        .await
    }

    pub async fn prune(&self) -> Result<(), Down> {
        self.patiently(async {
            let mut transaction = self.levels.begin().await?;
            transaction.execute(&self.prune_sql(), &[]).await?;
            transaction.commit().await
        })
        .await
    }

    fn prune_sql(&self) -> String {
        PRUNE.replace("{kept}", &self.max_levels.to_string())
    }

    /// The levels of a family that have exactly the wish's figures.
    pub async fn count(&self, family: &Family, wish: &Wish) -> Result<u32, Down> {
        const COUNT: &str = "SELECT COUNT(*) FROM levels
            WHERE family = $1 AND $2 IN (-1, main_path) AND $3 IN (-1, branch_depth) AND shaped <= $4";
        let [main_path, branch_depth] =
            [wish.main_path, wish.branch_depth].map(|it| Integer(it.map_or(-1, i64::from)));
        self.count_rows(
            COUNT,
            &[Text(&family.name), main_path, branch_depth, Integer(family.is_shaped.into())],
        )
        .await
    }

    pub async fn count_all(&self) -> Result<u32, Down> {
        self.count_rows("SELECT COUNT(*) FROM levels", &[]).await
    }

    async fn count_rows(
        &self,
        sql: &str,
        parameters: &[super::database::Parameter<'_>],
    ) -> Result<u32, Down> {
        self.patiently(async {
            let mut transaction = self.levels.begin().await?;
            let (count,): (i64,) = transaction.row(sql, parameters).await?;
            transaction.commit().await.map(|()| count as u32)
        })
        .await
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
        let mut transaction = store.levels.begin().await.unwrap();
        for sql in [CENSUS, DRAW, &store.prune_sql()] {
            let sql = search(&family, &[LevelId([1; 8])]).sql(&format!("EXPLAIN QUERY PLAN {sql}"));
            let rows = transaction.rows::<(i64, i64, i64, String)>(&sql, &[]).await.unwrap();
            let plan: String = rows.into_iter().map(|(.., detail)| detail).collect();
            assert!(plan.contains("SEARCH") && !plan.contains("SCAN"), "{plan}");
        }
    }
}
