(** Short ways to write an argument down. It is never trusted, so nothing here needs a proof.
    Coq reads machine integers far faster than its other numbers, so indices are written as
    those. *)
From Coq Require Export Uint63.
From ExactMarket Require Export Replay.

Definition index_of (k : int) : N := Z.to_N (Uint63.to_Z_rec 24 k).

(** Terms with no variable, one and two, each before the rest of its polynomial. *)
Definition t0 (c : bigZ) (rest : expr) := expr_add (Int c) rest.
Definition t1 (c : bigZ) (x : int) (rest : expr) := expr_add (Mul (Int c) (Var (index_of x))) rest.
Definition t2 (c : bigZ) (x y : int) (rest : expr) :=
  expr_add (Mul (Mul (Int c) (Var (index_of x))) (Var (index_of y))) rest.
Definition tn (c : bigZ) (xs : list int) (rest : expr) :=
  expr_add (fold_left (fun e x => Mul e (Var (index_of x))) xs (Int c)) rest.

Definition number_of (k : int) : positive :=
  match index_of k with Npos p => p | N0 => 1%positive end.
Definition known (k : int) := Known (number_of k).
Definition cases (k : int) := Cases (number_of k).

(** Summands, each before the rest of its sum: a weight times known facts, or a multiple. *)
Definition no_more := Weight 0.
Definition p1 (w : bigZ) (a : int) := Sum (Product (Weight w) (known a)).
Definition p2 (w : bigZ) (a b : int) := Sum (Product (Product (Weight w) (known a)) (known b)).
Definition pn (w : bigZ) (factors : list reason) := Sum (fold_left Product factors (Weight w)).
Definition mu (equation : int) (e : expr) := Sum (Free e (known equation)).

Definition each_of := all_of (fun c : condition => c).
Definition one_of := any_of (fun c : condition => c).

Definition sum_of_products : list (Q * list expr) -> expr :=
  fold_right (fun '(c, factors) => expr_add (fold_left Mul factors (rational c))) Zero.

Definition zero_dual := Dual Zero Zero (fun _ => Zero).
Definition dual_with (force level : Q) (multipliers : list Q) :=
  Dual (rational force) (rational level) (row_of multipliers).
Definition duals (listed : list dual_numbers) k := nth k listed zero_dual.
Definition offers (listed : list offer_evidence) i :=
  nth i listed (Offer 0 [] [] zero_dual [] (duals []) (duals [])).

(** That a family's capacities are positive follows from the ranges of its parameters. *)
Ltac check_seats := hnf; repeat apply Forall2_cons; try apply Forall2_nil; cbn [item_capacity]; lra.
