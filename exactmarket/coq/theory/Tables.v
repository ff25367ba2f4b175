(** Short ways to write evidence down. Evidence is never trusted, so nothing here needs a proof. *)
From ExactMarket Require Export Checker.

Definition ratio (above below : bigZ) := Over (Int above) below.

Record term := Term { coefficient : bigZ; variables : list N }.

(** A sum of terms, over one denominator. *)
Definition terms_over (below : bigZ) (terms : list term) : expr :=
  let product t := fold_left (fun e k => Mul e (Var k)) (variables t) (Int (coefficient t)) in
  Over (fold_right (fun t => expr_add (product t)) Zero terms) below.

(** A polynomial in variable 0, constant first, over one denominator. *)
Definition powers_over (below : bigZ) (coefficients : list bigZ) : expr :=
  let horner c rest := expr_add (Int c) (expr_mul rest (Var 0)) in
  Over (fold_right horner Zero coefficients) below.

(** A row of a preconditioner, from short mantissas. *)
Definition shifted (by_bits : bigZ) (row : list bigZ) := map (fun z => BigZ.shiftl z by_bits) row.

Definition dense (entries : list expr) (k : nat) := nth k entries Zero.

Record cell := At { position : N; content : expr }.

(** Cells in rising order of position. All others are 0. *)
Definition sparse (cells : list cell) : nat -> expr :=
  let fix spread next cells :=
    match cells with
    | [] => []
    | At k e :: rest => repeat Zero (N.to_nat (k - next)) ++ e :: spread (N.succ k) rest
    end%list in
  dense (spread 0%N cells).

Definition no_dual := Dual Zero Zero (fun _ => Zero).

(** For a market in which nothing is forced and nobody has an allowance. *)
Definition plain_witness holding weight choice satiation :=
  Witness holding weight choice satiation no_dual Zero (fun _ => Zero) no_dual.

Definition witnesses (rows : list witness) (i : nat) :=
  nth i rows (plain_witness (fun _ => Zero) Zero no_dual None).

Record hint := Hint { hint_indices : list N; hint_terms : list cell }.

Definition hint_table (table : list hint) (indices : list nat) : list combination :=
  let wanted := map N.of_nat indices in
  let fits h := if list_eq_dec N.eq_dec (hint_indices h) wanted then true else false in
  map (fun h => map (fun c => (position c, content c)) (hint_terms h)) (filter fits table).
