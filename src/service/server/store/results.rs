//! Testers' results files, kept as the pieces that they came in.

use super::{
    ServiceDatabase, StoreError,
    database::{
        DatabaseTransaction,
        SqlParameter::{Integer, Text},
    },
};
use crate::{
    base::limits,
    service::api::{FileId, StoredResultsFile, UploadReceipt},
};

/// What a piece is charged besides its length, so that a flood of tiny ones is bounded too.
const ROW_OVERHEAD_BYTES: i64 = 128;
/// Pieces are joined for reading while they start within this many bytes.
const READ_AHEAD_BYTES: i64 = 1 << 20;

/// The result of appending a piece to a results file: a receipt, or that the space for results is full.
pub(crate) enum ResultsAppendOutcome {
    Receipt(UploadReceipt),
    Full,
}

/// Adds to the totals of files and bytes, and returns them. This also makes all writers of results take turns.
async fn add_to_totals(
    transaction: &mut DatabaseTransaction,
    files: i64,
    bytes: i64,
) -> sqlx::Result<(i64, i64)> {
    const UPDATE: &str =
        "UPDATE result_totals SET files = files + $1, bytes = bytes + $2 RETURNING files, bytes";
    transaction.row(UPDATE, &[Integer(files), Integer(bytes)]).await
}

/// The receipt for a file as it stands; `None` if there is no such file.
async fn current_receipt(
    transaction: &mut DatabaseTransaction,
    file: &str,
) -> sqlx::Result<Option<UploadReceipt>> {
    const LAST_PIECE: &str =
        "SELECT start, body FROM result_pieces WHERE file = $1 ORDER BY start DESC LIMIT 1";
    let last = transaction.rows::<(i64, String)>(LAST_PIECE, &[Text(file)]).await?.pop();
    Ok(last.map(|(start, piece)| UploadReceipt::new(false, start as u64, piece.as_bytes())))
}

impl ServiceDatabase {
    /// Appends a piece to a results file if it starts where the file ends. Returns only once the piece is on
    /// disk.
    pub async fn append(
        &self,
        file: FileId,
        start: u32,
        piece: &str,
        max_bytes: u64,
    ) -> Result<ResultsAppendOutcome, StoreError> {
        const INSERT: &str = "INSERT INTO result_pieces (file, start, stop, body) VALUES ($1, $2, $3, $4)";
        let file = file.to_string();
        let start = i64::from(start);
        let size = piece.len() as i64;
        self.run_essential_query(async {
            let mut transaction = self.results.begin().await?;
            let (files, bytes) =
                add_to_totals(&mut transaction, (start == 0).into(), size + ROW_OVERHEAD_BYTES).await?;
            let receipt = current_receipt(&mut transaction, &file).await?;
            let receipt = receipt.unwrap_or_else(|| UploadReceipt::new(false, 0, &[]));
            if receipt.stored != start as u64 {
                return transaction.rollback().await.map(|()| ResultsAppendOutcome::Receipt(receipt));
            }
            if bytes as u64 > max_bytes || files > limits::MAX_STORED_FILES {
                return transaction.rollback().await.map(|()| ResultsAppendOutcome::Full);
            }

            transaction
                .execute(INSERT, &[Text(&file), Integer(start), Integer(start + size), Text(piece)])
                .await?;
            transaction.commit().await?;
            Ok(ResultsAppendOutcome::Receipt(UploadReceipt::new(true, start as u64, piece.as_bytes())))
        })
        .await
    }

    pub async fn list_files(&self) -> Result<Vec<StoredResultsFile>, StoreError> {
        const FILES: &str = "SELECT file, MAX(stop) FROM result_pieces GROUP BY file ORDER BY file";
        self.run_essential_query(async {
            let mut transaction = self.results.begin().await?;
            let rows = transaction.rows::<(String, i64)>(FILES, &[]).await?;
            transaction.commit().await?;
            let file = |(id, bytes): (String, i64)| {
                Some(StoredResultsFile { id: id.parse().ok()?, bytes: bytes as u64 })
            };
            Ok(rows.into_iter().filter_map(file).collect())
        })
        .await
    }

    /// The next part of a file from this byte. `None` if there is no such file.
    pub async fn read(&self, file: FileId, from: u32) -> Result<Option<String>, StoreError> {
        const PIECES: &str = "SELECT start, body FROM result_pieces WHERE file = $1 AND stop > $2 AND start < $3 ORDER BY start";
        let file = file.to_string();
        let from = i64::from(from);
        self.run_essential_query(async {
            let mut transaction = self.results.begin().await?;
            let parameters = [Text(&file), Integer(from), Integer(from + READ_AHEAD_BYTES)];
            let pieces = transaction.rows::<(i64, String)>(PIECES, &parameters).await?;
            let exists = !pieces.is_empty() || current_receipt(&mut transaction, &file).await?.is_some();
            transaction.commit().await?;

            let unread = pieces.iter().filter_map(|(start, body)| body.get((from - start).max(0) as usize..));
            Ok(exists.then(|| unread.collect()))
        })
        .await
    }

    /// Deletes a results file, and returns whether it existed.
    pub async fn delete(&self, file: FileId) -> Result<bool, StoreError> {
        let file = file.to_string();
        self.run_essential_query(async {
            let mut transaction = self.results.begin().await?;
            add_to_totals(&mut transaction, -1, 0).await?;
            let Some(UploadReceipt { stored, .. }) = current_receipt(&mut transaction, &file).await? else {
                return transaction.rollback().await.map(|()| false);
            };
            let pieces =
                transaction.execute("DELETE FROM result_pieces WHERE file = $1", &[Text(&file)]).await?;
            add_to_totals(&mut transaction, 0, -(stored as i64 + pieces as i64 * ROW_OVERHEAD_BYTES)).await?;
            transaction.commit().await.map(|()| true)
        })
        .await
    }
}
