(** Conditions on the signs of expressions, and a checker's verdict on them. *)
From Coq Require Import FMapPositive.
From Coq Require String.
From ExactMarket Require Export Expressions.

Inductive condition :=
| Always
| Never
| Vanishes (e : expr)
| Nonnegative (e : expr)
| Positive (e : expr)
| Both (a b : condition)
| Either (a b : condition)
| Every (n : nat) (each : nat -> condition)
| Rule (name : String.string) (a : condition).

Fixpoint holds (point : N -> R) (c : condition) : Prop :=
  match c with
  | Always => True
  | Never => False
  | Vanishes e => eval point e = 0
  | Nonnegative e => 0 <= eval point e
  | Positive e => 0 < eval point e
  | Both a b => holds point a /\ holds point b
  | Either a b => holds point a \/ holds point b
  | Every n each => forall k, (k < n)%nat -> holds point (each k)
  | Rule _ a => holds point a
  end.

(** The nearest enclosing [Rule], and the index of each enclosing [Every], innermost first. *)
Definition place : Type := String.string * list nat.

Inductive verdict := Accepted | NoRoot | Unproved (at_place : place).

Declare Scope condition_scope.
Infix "&" := Both (at level 61, right associativity) : condition_scope.

Definition at_most a b := Nonnegative (Sub b a).
Definition equal a b := Vanishes (Sub a b).
Definition provided (test : bool) c := if test then c else Always.

(** A table of what each variable stands for. *)
Definition numbered (entries : list expr) : PositiveMap.t expr :=
  let add '(key, table) e := (Pos.succ key, PositiveMap.add key e table) in
  snd (fold_left add entries (1%positive, PositiveMap.empty expr)).

Definition entry {A} (default : A) (table : PositiveMap.t A) (k : N) : A :=
  match PositiveMap.find (N.succ_pos k) table with Some a => a | None => default end.

Lemma entry_map {A B} (f : A -> B) default table k :
  entry (f default) (PositiveMap.map f table) k = f (entry default table k).
Proof. unfold entry, PositiveMap.map. rewrite PositiveMap.gmapi. now destruct PositiveMap.find. Qed.
