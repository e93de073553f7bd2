//! Stored levels. A search reads the index alone, and then the one level that it has drawn.

use serde_json::value::RawValue;

use super::{
    ServiceDatabase, StoreError,
    database::{
        DatabaseTransaction,
        SqlParameter::{Integer, Text},
    },
};
use crate::service::{
    api::{LevelId, LevelRequest},
    server::fitness::{FitnessCriteria, PathLengthAndBranchDepth},
};

/// The levels that can stand in for each other: those of one content, recipe, pacing, size and height.
pub(crate) struct InterchangeableLevelGroup {
    pub name: String,
    /// Whether a main path or a branch depth was asked for. A level that was made to one can be far from what
    /// its recipe usually gives, so it is not handed to a client that asked for neither.
    pub is_shaped: bool,
}

/// A level as JSON, with the id and the dimensions that the store indexes it by.
pub(crate) struct SerialisedLevel {
    pub id: LevelId,
    pub dimensions: PathLengthAndBranchDepth,
    pub json: Box<RawValue>,
}

/// A search of the store for levels of one family whose fitness is at least `threshold`.
pub(crate) struct StoredLevelQuery<'a> {
    pub family: &'a InterchangeableLevelGroup,
    pub criteria: FitnessCriteria,
    pub threshold: f64,
    pub avoid: &'a [LevelId],
}

const COUNT_BY_DIMENSIONS: &str = "SELECT main_path, branch_depth, COUNT(*) FROM levels
    WHERE family = $1 AND main_path BETWEEN $2 AND $3 {allowed} GROUP BY main_path, branch_depth";
const SELECT_NTH_LEVEL: &str = "SELECT id, json FROM levels WHERE age = (SELECT age FROM levels
    WHERE family = $1 AND main_path = $2 AND branch_depth = $3 {allowed} ORDER BY id LIMIT 1 OFFSET $4)";
const PRUNE: &str = "DELETE FROM levels WHERE age <= (SELECT MAX(age) FROM levels) - {kept}";

impl StoredLevelQuery<'_> {
    /// Fills in the `{allowed}` clause of a query. The avoided ids have been parsed into numbers, so no text
    /// from a client gets into the SQL.
    fn sql(&self, query: &str) -> String {
        let ids: Vec<String> = self.avoid.iter().map(|id| i64::from_be_bytes(id.0).to_string()).collect();
        let clause =
            if ids.is_empty() { String::new() } else { format!("AND id NOT IN ({})", ids.join(",")) };
        query.replace("{allowed}", &format!("AND shaped <= {} {clause}", u8::from(self.family.is_shaped)))
    }

    async fn pick_level(
        &self,
        transaction: &mut DatabaseTransaction,
        roll: u32,
    ) -> sqlx::Result<Option<SerialisedLevel>> {
        let family = Text(&self.family.name);
        let range = self.criteria.main_path_range(self.threshold);
        let parameters = [family, Integer((*range.start()).into()), Integer((*range.end()).into())];
        let counts = transaction
            .rows::<(i64, i64, i64)>(&self.sql(COUNT_BY_DIMENSIONS), &parameters)
            .await?
            .into_iter();
        let groups: Vec<(PathLengthAndBranchDepth, i64)> = counts
            .map(|(path, depth, count)| {
                (PathLengthAndBranchDepth { main_path: path as u32, branch_depth: depth as u32 }, count)
            })
            .filter(|&(dimensions, _)| self.criteria.fitness(dimensions) >= self.threshold)
            .collect();
        let Some((dimensions, nth)) = locate_in_groups(roll, &groups) else { return Ok(None) };

        let parameters = [
            family,
            Integer(dimensions.main_path.into()),
            Integer(dimensions.branch_depth.into()),
            Integer(nth),
        ];
        // The query may return no row, because another instance may have pruned the level meanwhile.
        let drawn = transaction.rows::<(i64, String)>(&self.sql(SELECT_NTH_LEVEL), &parameters).await?.pop();
        Ok(drawn.and_then(|(id, json)| {
            Some(SerialisedLevel {
                id: LevelId(id.to_be_bytes()),
                dimensions,
                json: RawValue::from_string(json).ok()?,
            })
        }))
    }
}

impl ServiceDatabase {
    /// Picks one of the stored levels that match a query. Each is equally likely if `roll` is a random
    /// number.
    pub async fn pick_random_level(
        &self,
        search: StoredLevelQuery<'_>,
        roll: u32,
    ) -> Result<Option<SerialisedLevel>, StoreError> {
        self.run_level_query(async {
            let mut transaction = self.levels.begin().await?;
            let item = search.pick_level(&mut transaction, roll).await?;
            transaction.commit().await.map(|()| item)
        })
        .await
    }

    /// Adds a level, and removes the oldest that are past the cap.
    pub async fn insert_level(
        &self,
        family: &InterchangeableLevelGroup,
        item: &SerialisedLevel,
    ) -> Result<(), StoreError> {
        const INSERT: &str = "INSERT INTO levels (family, main_path, branch_depth, id, shaped, json)
            VALUES ($1, $2, $3, $4, $5, $6)";
        let parameters = [
            Text(&family.name),
            Integer(item.dimensions.main_path.into()),
            Integer(item.dimensions.branch_depth.into()),
            Integer(i64::from_be_bytes(item.id.0)),
            Integer(family.is_shaped.into()),
            Text(item.json.get()),
        ];
        self.run_level_query(async {
            let mut transaction = self.levels.begin().await?;
            transaction.execute(INSERT, &parameters).await?;
            transaction.execute(&self.prune_sql(), &[]).await?;
            transaction.commit().await
        })
        .await
    }

    pub async fn prune(&self) -> Result<(), StoreError> {
        self.run_essential_query(async {
            let mut transaction = self.levels.begin().await?;
            transaction.execute(&self.prune_sql(), &[]).await?;
            transaction.commit().await
        })
        .await
    }

    fn prune_sql(&self) -> String {
        PRUNE.replace("{kept}", &self.max_levels.to_string())
    }

    /// Counts the stored levels of a family that have exactly the main path and branch depth of a request.
    pub async fn count_matching(
        &self,
        family: &InterchangeableLevelGroup,
        request: &LevelRequest,
    ) -> Result<u32, StoreError> {
        const COUNT: &str = "SELECT COUNT(*) FROM levels
            WHERE family = $1 AND $2 IN (-1, main_path) AND $3 IN (-1, branch_depth) AND shaped <= $4";
        let [main_path, branch_depth] =
            [request.main_path, request.branch_depth].map(|wanted| Integer(wanted.map_or(-1, i64::from)));
        self.count_rows(
            COUNT,
            &[Text(&family.name), main_path, branch_depth, Integer(family.is_shaped.into())],
        )
        .await
    }

    pub async fn count_all(&self) -> Result<u32, StoreError> {
        self.count_rows("SELECT COUNT(*) FROM levels", &[]).await
    }

    async fn count_rows(
        &self,
        sql: &str,
        parameters: &[super::database::SqlParameter<'_>],
    ) -> Result<u32, StoreError> {
        self.run_essential_query(async {
            let mut transaction = self.levels.begin().await?;
            let (count,): (i64,) = transaction.row(sql, parameters).await?;
            transaction.commit().await.map(|()| count as u32)
        })
        .await
    }
}

/// Given groups of levels and their sizes, returns the group that the random number `roll` selects and the
/// index within that group.
fn locate_in_groups(
    roll: u32,
    groups: &[(PathLengthAndBranchDepth, i64)],
) -> Option<(PathLengthAndBranchDepth, i64)> {
    let mut nth = i64::from(roll).checked_rem(groups.iter().map(|&(_, count)| count).sum())?;
    groups.iter().find_map(|&(figures, count)| {
        nth -= count;
        (nth < 0).then_some((figures, nth + count))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::service::server::LevelStoreSettings;

    async fn open_store(folder: &tempfile::TempDir) -> ServiceDatabase {
        let store = Some(folder.path().join("a b?é.sqlite").display().to_string());
        ServiceDatabase::open(&LevelStoreSettings { store, max_levels: 7, content: None }).await.unwrap()
    }

    fn family_named(name: &str) -> InterchangeableLevelGroup {
        InterchangeableLevelGroup { name: name.to_owned(), is_shaped: true }
    }

    fn query_for<'a>(family: &'a InterchangeableLevelGroup, avoid: &'a [LevelId]) -> StoredLevelQuery<'a> {
        let criteria =
            FitnessCriteria::from_request(&LevelRequest { main_path: Some(12), ..LevelRequest::default() })
                .unwrap();
        StoredLevelQuery { family, criteria, threshold: 0.75, avoid }
    }

    #[tokio::test]
    async fn every_level_that_fits_is_as_likely_and_no_other_is_drawn() {
        let folder = tempfile::tempdir().unwrap();
        let family = family_named("ours");
        let store = open_store(&folder).await;
        // The store holds seven levels, so the eighth evicts the first.
        for (id, main_path) in (0..).zip([12, 8, 9, 9, 9, 15, 16, 12]) {
            let dimensions = PathLengthAndBranchDepth { main_path, branch_depth: 1 };
            let json = RawValue::from_string("{}".into());
            let family = if id == 7 { &family_named("theirs") } else { &family };
            store
                .insert_level(
                    family,
                    &SerialisedLevel { id: LevelId([id * 30; 8]), dimensions, json: json.unwrap() },
                )
                .await
                .unwrap();
        }
        for (avoid, expected) in
            [(&[][..], &[2, 3, 4, 5][..]), (&[LevelId([90; 8]), LevelId([150; 8])], &[2, 4])]
        {
            let mut drawn = Vec::new();
            for roll in 0..expected.len() as u32 {
                drawn.push(
                    store.pick_random_level(query_for(&family, avoid), roll).await.unwrap().unwrap().id.0[0]
                        / 30,
                );
            }
            drawn.sort();
            assert_eq!(drawn, expected);
        }
    }

    #[tokio::test]
    async fn no_query_of_a_request_scans_the_table() {
        let folder = tempfile::tempdir().unwrap();
        let family = family_named("");
        let store = open_store(&folder).await;
        let mut transaction = store.levels.begin().await.unwrap();
        for sql in [COUNT_BY_DIMENSIONS, SELECT_NTH_LEVEL, &store.prune_sql()] {
            let sql = query_for(&family, &[LevelId([1; 8])]).sql(&format!("EXPLAIN QUERY PLAN {sql}"));
            let rows = transaction.rows::<(i64, i64, i64, String)>(&sql, &[]).await.unwrap();
            let plan: String = rows.into_iter().map(|(.., detail)| detail).collect();
            assert!(plan.contains("SEARCH") && !plan.contains("SCAN"), "{plan}");
        }
    }
}
