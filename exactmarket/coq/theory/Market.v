(** Markets and their equilibria, as in docs/explanation/model.md.
    Agents [i] and items [j] count from 0. *)
From ExactMarket Require Export Sums.

Record market := {
  agents : nat;
  items : nat;
  value : nat -> nat -> R;
  capacity : nat -> R;
  count : nat -> R;
  demand : nat -> R;
  budget : nat -> R
}.

Section Definitions.
  Variable M : market.

  Definition agent i := (i < agents M)%nat.
  Definition item j := (j < items M)%nat.
  Definition available j := 0 < capacity M j.

  (** All that the theorems need of a market's numbers. *)
  Definition well_formed := forall i, agent i -> 0 < count M i.

  Definition utility i y := dot (items M) (value M i) y.
  Definition cost p y := dot (items M) p y.
  Definition sold (s : nat -> nat -> R) j := sum (agents M) (fun i => count M i * s i j).

  (** What agent [i] could take: her demand, in available items. *)
  Record bundle i (y : nat -> R) : Prop := {
    bundle_shares : forall j, item j -> 0 <= y j;
    bundle_available : forall j, item j -> y j <> 0 -> available j;
    bundle_units : sum (items M) y = demand M i
  }.

  (** [s i j] is what each agent of row [i] gets of item [j]. *)
  Record feasible (s : nat -> nat -> R) : Prop := {
    rule_share : forall i j, agent i -> item j -> 0 <= s i j;
    rule_demand : forall i, agent i -> sum (items M) (s i) = demand M i;
    rule_capacity : forall j, item j -> sold s j <= capacity M j
  }.

  Record clears p s : Prop := {
    rule_price : forall j, item j -> 0 <= p j;
    rule_clearing : forall j, item j -> sold s j = capacity M j \/ p j = 0
  }.

  (** She can afford [x], and nothing better. *)
  Definition best p i x :=
    cost p x <= budget M i /\
    forall y, bundle i y -> cost p y <= budget M i -> utility i y <= utility i x.

  (** Nothing that is as good as [x] costs less. *)
  Definition cheapest p i x :=
    forall y, bundle i y -> utility i x <= utility i y -> cost p x <= cost p y.

  (** The definition in Section 2 of the paper. *)
  Definition weak_equilibrium p s :=
    feasible s /\ clears p s /\ forall i, agent i -> best p i (s i).

  (** Hylland and Zeckhauser's, which certificates prove. *)
  Definition equilibrium p s :=
    weak_equilibrium p s /\ forall i, agent i -> cheapest p i (s i).

  Definition dominates (z s : nat -> nat -> R) :=
    (forall i, agent i -> utility i (s i) <= utility i (z i)) /\
    exists i, agent i /\ utility i (s i) < utility i (z i).

  Definition efficient s := forall z, feasible z -> ~ dominates z s.

  Definition envy_free (s : nat -> nat -> R) :=
    forall i k, agent i -> agent k -> utility i (s k) <= utility i (s i).

  (** A feasible allocation gives out only available items. *)
  Lemma feasible_bundle s i : well_formed -> feasible s -> agent i -> bundle i (s i).
  Proof.
    intros Counts [Share Demand Capacity] Hi. split; auto.
    intros j Hj Held. apply Rlt_le_trans with (sold s j); auto.
    apply sum_positive with i; auto.
    - intros k Hk. apply Rmult_le_pos; auto using Rlt_le.
    - apply Rmult_lt_0_compat; auto. specialize (Share i j Hi Hj). lra.
  Qed.
End Definitions.
