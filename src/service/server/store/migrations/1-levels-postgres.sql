CREATE TABLE levels (
    age BIGSERIAL PRIMARY KEY,
    family TEXT NOT NULL,
    main_path BIGINT NOT NULL,
    branch_depth BIGINT NOT NULL,
    id BIGINT NOT NULL,
    shaped BIGINT NOT NULL,
    json TEXT NOT NULL
);
CREATE INDEX levels_by_figures ON levels (family, main_path, branch_depth, id, shaped);
