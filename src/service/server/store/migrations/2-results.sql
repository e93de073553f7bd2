CREATE TABLE result_pieces (
    file TEXT NOT NULL,
    start BIGINT NOT NULL,
    stop BIGINT NOT NULL,
    body TEXT NOT NULL,
    PRIMARY KEY (file, start)
);
CREATE TABLE result_totals (files BIGINT NOT NULL, bytes BIGINT NOT NULL);
INSERT INTO result_totals VALUES (0, 0);
