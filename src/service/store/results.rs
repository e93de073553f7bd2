//! Testers' results files, kept as the pieces that they came in.

use sqlx::{AnyConnection, query, query_as};

use super::{Down, Store};
use crate::{
    limits,
    remote::api::{FileId, Receipt, StoredFile},
};

/// What a piece is charged besides its length, so that a flood of tiny ones is bounded too.
const ROW_BYTES: i64 = 128;
/// Pieces are joined for reading while they start within this many bytes.
const READ_AHEAD: i64 = 1 << 20;

pub(in crate::service) enum Appended {
    Receipt(Receipt),
    Full,
}

/// Adds to the totals of files and bytes, and returns them. This also makes all writers of results take turns.
async fn charge(connection: &mut AnyConnection, files: i64, bytes: i64) -> sqlx::Result<(i64, i64)> {
    let update =
        query_as("UPDATE result_totals SET files = files + $1, bytes = bytes + $2 RETURNING files, bytes");
    update.bind(files).bind(bytes).fetch_one(connection).await
}

/// The receipt for a file as it stands; `None` if there is no such file.
async fn standing(connection: &mut AnyConnection, file: FileId) -> sqlx::Result<Option<Receipt>> {
    let last = query_as("SELECT start, body FROM result_pieces WHERE file = $1 ORDER BY start DESC LIMIT 1");
    let last: Option<(i64, String)> = last.bind(file.to_string()).fetch_optional(connection).await?;
    Ok(last.map(|(start, piece)| Receipt::new(false, start as u64, piece.as_bytes())))
}

impl Store {
    /// A receipt is given only once the piece is on disk.
    pub async fn append(
        &self,
        file: FileId,
        start: u32,
        piece: &str,
        most_bytes: u64,
    ) -> Result<Appended, Down> {
        let (start, size) = (i64::from(start), piece.len() as i64);
        self.patiently(async {
            let mut change = self.results.begin().await?;
            let (files, bytes) = charge(&mut change, (start == 0).into(), size + ROW_BYTES).await?;
            let receipt = standing(&mut change, file).await?.unwrap_or_else(|| Receipt::new(false, 0, &[]));
            // Each rollback is awaited, because Lambda may freeze whatever is left to the background.
            if receipt.stored != start as u64 {
                return change.rollback().await.map(|()| Appended::Receipt(receipt));
            }
            if bytes as u64 > most_bytes || files > limits::STORED_FILES {
                return change.rollback().await.map(|()| Appended::Full);
            }
            let insert = query("INSERT INTO result_pieces (file, start, stop, body) VALUES ($1, $2, $3, $4)");
            insert
                .bind(file.to_string())
                .bind(start)
                .bind(start + size)
                .bind(piece)
                .execute(&mut *change)
                .await?;
            change.commit().await?;
            Ok(Appended::Receipt(Receipt::new(true, start as u64, piece.as_bytes())))
        })
        .await
    }

    pub async fn files(&self) -> Result<Vec<StoredFile>, Down> {
        let all = query_as::<_, (String, i64)>(
            "SELECT file, MAX(stop) FROM result_pieces GROUP BY file ORDER BY file",
        );
        let rows = self.patiently(all.fetch_all(&self.results)).await?.into_iter();
        Ok(rows
            .filter_map(|(id, bytes)| Some(StoredFile { id: id.parse().ok()?, bytes: bytes as u64 }))
            .collect())
    }

    /// The next part of a file from this byte. `None` if there is no such file.
    pub async fn read(&self, file: FileId, from: u32) -> Result<Option<String>, Down> {
        let from = i64::from(from);
        self.patiently(async {
            let mut connection = self.results.acquire().await?;
            let pieces = query_as::<_, (i64, String)>(
                "SELECT start, body FROM result_pieces WHERE file = $1 AND stop > $2 AND start < $3 ORDER BY start",
            );
            let pieces = pieces.bind(file.to_string()).bind(from).bind(from + READ_AHEAD);
            let pieces = pieces.fetch_all(&mut *connection).await?;
            let text = pieces.iter().filter_map(|(start, body)| body.get((from - start).max(0) as usize..)).collect();
            Ok(standing(&mut connection, file).await?.map(|_| text))
        })
        .await
    }

    /// Whether there was such a file.
    pub async fn delete(&self, file: FileId) -> Result<bool, Down> {
        self.patiently(async {
            let mut change = self.results.begin().await?;
            charge(&mut change, -1, 0).await?;
            let Some(Receipt { stored, .. }) = standing(&mut change, file).await? else {
                return change.rollback().await.map(|()| false);
            };
            let delete = query("DELETE FROM result_pieces WHERE file = $1").bind(file.to_string());
            let pieces = delete.execute(&mut *change).await?.rows_affected() as i64;
            charge(&mut change, 0, -(stored as i64 + pieces * ROW_BYTES)).await?;
            change.commit().await.map(|()| true)
        })
        .await
    }
}
