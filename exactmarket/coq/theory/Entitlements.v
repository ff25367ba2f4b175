(** Markets with priorities, or with endowments, and their equilibria, as in
    docs/explanation/entitlements.md. Their rules are those of Limits.v, but there are no
    allowances and no forcing prices. *)
From Coq Require Export NArith.
From ExactMarket Require Export Limits.

(** * Priorities. They go with bars, [once] and own limits, but not with shared limits. *)

Section Priorities.
  Variables (M : market) (L : limits).
  Variable class : nat -> nat -> N.  (* of agent i at item j; 0 is the best *)
  Variables (p : nat -> R) (cutoff : nat -> N).

  (** An item is closed to the classes after its cut-off, and free to those before it. *)
  Definition closed_to i j := (cutoff j < class i j)%N.
  Definition paid_by_class i j := if (class i j <? cutoff j)%N then 0 else p j.

  Definition open_bundle i (y : nat -> R) :=
    allowed M L i y /\ forall j, item M j -> closed_to i j -> y j = 0.

  Record priority_equilibrium (s : nat -> nat -> R) : Prop := {
    priority_feasible : keeps_limits M L s;
    priority_clears : clears M p s;
    priority_sold_out : forall i j, agent M i -> item M j ->
      barred L i j = false -> closed_to i j -> sold M s j = capacity M j;
    priority_open : forall i, agent M i -> open_bundle i (s i);
    priority_best : forall i, agent M i ->
      best_of M (open_bundle i) (paid_by_class i) (budget M i) i (s i);
    priority_cheapest : forall i, agent M i ->
      cheapest_of M (open_bundle i) (paid_by_class i) i (s i)
  }.
End Priorities.

(** * Endowments. They go with every rule. *)

Section Endowments.
  Variables (M : market) (L : limits).
  Variable owned : nat -> nat -> R.  (* the units of item j that each agent of row i owns *)
  Variables (slack : R) (P : pricing).

  (** A mean of her budget and of what her endowment would cost her. *)
  Definition income i := slack * budget M i + (1 - slack) * cost M (paid L P i) (owned i).

  Record exchange_equilibrium (s : nat -> nat -> R) : Prop := {
    exchange_feasible : keeps_limits M L s;
    exchange_clears : limits_clear M L P s;
    exchange_best : forall i, agent M i ->
      best_of M (allowed M L i) (paid L P i) (income i) i (s i);
    exchange_cheapest : forall i, agent M i -> cheapest_of M (allowed M L i) (paid L P i) i (s i)
  }.
End Endowments.
