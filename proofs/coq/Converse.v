(** Every equilibrium of a plain market has a witness. So a search that finds no witness has
    missed no equilibrium.

    An agent can trade a little of an item that she holds for any other. No two such trades together
    make her bundle better for no more money, or cheaper and no worse. So a line through 0 keeps all
    the points (value gained, money paid) on one side, and its slope is her λ. *)
From Coq Require Import List.
From ExactMarket Require Export Farkas Certificate Spending.

(** A finite set is empty, or has a member at which [f] is least. *)
Lemma least_member {A} (P : A -> Prop) (f : A -> R) (l : list A) :
  (forall a, P a \/ ~ P a) ->
  (forall a, In a l -> ~ P a) \/
  exists a, In a l /\ P a /\ forall b, In b l -> P b -> f a <= f b.
Proof.
  intros Decide. induction l as [|first l IH]; [now left|].
  destruct (Decide first), IH as [None|(a & ? & ? & Least)].
  - right. exists first. repeat split; simpl; auto. intros b [<-|?%None]; [lra|tauto].
  - right. destruct (Rle_dec (f first) (f a)); [exists first|exists a]; repeat split; simpl; auto;
      intros b [<-|Hb] Pb; try specialize (Least b Hb Pb); lra.
  - left. intros b [<-|]; auto.
  - right. exists a. repeat split; simpl; auto. intros b [<-|]; [tauto|auto].
Qed.

Lemma least_below (P : nat -> Prop) (f : nat -> R) n :
  (forall j, P j \/ ~ P j) ->
  (forall j, (j < n)%nat -> ~ P j) \/
  exists j, (j < n)%nat /\ P j /\ forall k, (k < n)%nat -> P k -> f j <= f k.
Proof.
  assert (Below : forall j, In j (seq 0 n) <-> (j < n)%nat) by (intros; rewrite in_seq; lia).
  intros Decide. setoid_rewrite <- Below. now apply least_member.
Qed.

(** Farkas's lemma in the plane, for the points (gain, loss) of the set [P]. *)
Lemma separating_slope {A} (P : A -> Prop) (gain loss : A -> R) (l : list A) :
  (forall a, P a \/ ~ P a) ->
  (forall a b s t, In a l -> In b l -> P a -> P b -> 0 <= s -> 0 <= t ->
     (0 <= s * gain a + t * gain b -> 0 <= s * loss a + t * loss b) /\
     (0 < s * gain a + t * gain b -> 0 < s * loss a + t * loss b)) ->
  exists slope, 0 < slope /\ forall a, In a l -> P a -> slope * gain a <= loss a.
Proof.
  intros Decide Mix. pose (rate a := loss a / gain a).
  assert (Rate : forall a, gain a <> 0 -> rate a * gain a = loss a)
    by (intros; unfold rate; now field).
  assert (Alone := fun a Ha Pa => Mix a a 1 0 Ha Ha Pa Pa Rle_0_1 (Rle_refl 0)).
  destruct (least_member (fun a => P a /\ 0 < gain a) rate l) as [None|(a & Ha & [Pa Up] & Least)].
  { intros a. destruct (Decide a), (Rlt_dec 0 (gain a)); tauto. }
  - destruct (least_member P (fun a => - rate a) l Decide) as [Empty|(a & _ & _ & Most)].
    { exists 1. split; [lra|]. intros a ?%Empty. tauto. }
    exists (Rabs (rate a) + 1). pose proof (Rabs_pos (rate a)). pose proof (Rle_abs (rate a)).
    split; [lra|]. intros b Hb Pb. specialize (Most b Hb Pb). specialize (Alone b Hb Pb).
    destruct (Rtotal_order (gain b) 0) as [Down|[Flat|Up]]; [|nra|now destruct (None b Hb)].
    rewrite <- (Rate b) by lra. nra.
  - exists (rate a). pose proof (Rate a ltac:(lra)). pose proof (Alone a Ha Pa). split; [nra|].
    intros b Hb Pb. destruct (Rlt_dec 0 (gain b)) as [Also|Down].
    + specialize (Least b Hb (conj Pb Also)). rewrite <- (Rate b) by lra. nra.
    + destruct (Mix a b (- gain b) (gain a)) as [Balanced _]; auto; try lra.
      specialize (Balanced ltac:(lra)). apply Rmult_le_reg_r with (gain a); nra.
Qed.

Section OneAgent.
  Variables (M : market) (p : nat -> R) (i : nat) (x : nat -> R).
  Hypotheses (Hers : bundle M i x) (Demand : 0 < demand M i) (Best : best M p i x).

  (** She gives up [e] of item [j] for as much of item [k]. *)
  Definition trade (y : nat -> R) e j k l := y l + e * (only k l - only j l).

  Lemma dot_trade a y e j k :
    item M j -> item M k -> dot (items M) a (trade y e j k) = dot (items M) a y + e * (a k - a j).
  Proof.
    intros Hj Hk. rewrite <- (dot_only _ a j Hj), <- (dot_only _ a k Hk). unfold dot, trade.
    generalize (items M). induction n as [|n IH]; simpl; [|rewrite IH]; ring.
  Qed.

  Lemma trade_bundle y e j k :
    bundle M i y -> item M j -> item M k -> available M k -> 0 <= e <= y j ->
    bundle M i (trade y e j k) /\ forall l, y l - e <= trade y e j k l.
  Proof.
    intros [Shares Held Units] Hj Hk Available Small. split; [split|].
    - intros l Hl. specialize (Shares l Hl). unfold trade, only.
      destruct (Nat.eqb_spec j l) as [<-|], (Nat.eqb k _); lra.
    - intros l Hl. unfold trade, only. destruct (Nat.eqb_spec k l) as [<-|]; auto.
      intros Changed. apply Held; auto. destruct (Nat.eqb_spec j l) as [<-|]; lra.
    - assert (Ones : forall z, sum (items M) z = dot (items M) (fun _ => 1) z)
        by (intros; apply sum_eq; intros; ring).
      rewrite Ones, dot_trade, <- Ones by assumption. lra.
    - intros l. unfold trade, only. destruct (Nat.eqb j l), (Nat.eqb k l); lra.
  Qed.

  Lemma held_positive j : item M j -> x j <> 0 -> 0 < x j.
  Proof. intros Hj. pose proof (bundle_shares _ _ _ Hers j Hj). lra. Qed.

  Lemma worst_held :
    exists j, item M j /\ x j <> 0 /\ forall k, item M k -> x k <> 0 -> value M i j <= value M i k.
  Proof.
    destruct (least_below (fun j => x j <> 0) (value M i) (items M)) as [None|]; auto.
    { intros j. destruct (Req_dec (x j) 0); tauto. }
    exfalso. rewrite <- (bundle_units _ _ _ Hers), (sum_eq _ _ (fun _ => 0)), sum_zero in Demand;
      [lra|].
    intros j ?%None. destruct (Req_dec (x j) 0); tauto.
  Qed.

  Lemma favourite :
    exists k, item M k /\ available M k /\
              forall j, item M j -> available M j -> 0 <= regret M i (value M i k) j.
  Proof.
    destruct (least_below (available M) (fun j => - value M i j) (items M))
      as [None|(k & ? & ? & Most)].
    - intros j. unfold available. lra.
    - destruct worst_held as (j & Hj & Held & _). destruct (None j Hj). now apply Hers.
    - exists k. repeat split; auto. intros j Hj Available. specialize (Most j Hj Available).
      unfold regret. lra.
  Qed.

  Lemma weight_exists :
    cheapest M p i x ->
    exists lam, 0 < lam /\ forall j k, item M j -> item M k -> x j <> 0 -> available M k ->
                                       lam * (value M i k - value M i j) <= p k - p j.
  Proof.
    intros Cheapest. pose (all := seq 0 (items M)).
    assert (Pairs : forall j k, In (j, k) (list_prod all all) <-> item M j /\ item M k).
    { intros. unfold all, item. rewrite in_prod_iff, !in_seq. lia. }
    destruct (separating_slope (fun '(j, k) => x j <> 0 /\ available M k)
                (fun '(j, k) => value M i k - value M i j) (fun '(j, k) => p k - p j)
                (list_prod all all)) as (lam & Weight & Line).
    - intros [j k]. unfold available. lra.
    - intros [j k] [j' k'] s t [Hj Hk]%Pairs [Hj' Hk']%Pairs [Held Open] [Held' Open'] Hs Ht.
      apply held_positive in Held, Held'; auto.
      pose (e := Rmin (x j) (x j') / (s + t + 1)).
      assert (He : 0 < e) by (apply Rdiv_lt_0_compat; [now apply Rmin_glb_lt|lra]).
      assert (Size : e * (s + t + 1) = Rmin (x j) (x j')) by (unfold e; field; lra).
      pose proof (Rmin_l (x j) (x j')). pose proof (Rmin_r (x j) (x j')).
      destruct (trade_bundle x (e * s) j k) as [First Left]; auto; [nra|]. specialize (Left j').
      destruct (trade_bundle _ (e * t) j' k' First) as [Second _]; auto; [nra|].
      destruct Best as [Afford Better]. specialize (Better _ Second).
      specialize (Cheapest _ Second).
      unfold cost, utility in *. rewrite !dot_trade in Better, Cheapest by assumption.
      split; intros Gain.
      + apply Rmult_le_reg_l with e; auto. specialize (Cheapest ltac:(nra)). lra.
      + apply Rnot_le_lt. intros Free. specialize (Better ltac:(nra)). nra.
    - exists lam. split; auto. intros j k Hj Hk ? ?. apply (Line (j, k)); [now apply Pairs|auto].
  Qed.

  (** She holds only favourites, or else all that is as good as her bundle costs her budget. *)
  Lemma satiated_or_spent k :
    item M k -> available M k ->
    (forall j, item M j -> available M j -> 0 <= regret M i (value M i k) j) ->
    satiated M i x (value M i k) \/ cost M p x = budget M i /\ cheapest M p i x.
  Proof.
    intros Hk Available Top. destruct worst_held as (j & Hj & Held & Worst).
    destruct (Rlt_dec (value M i j) (value M i k)) as [Worse|Same]; [right|left].
    - apply held_positive in Held; auto.
      destruct (trade_bundle x (x j) j k) as [Traded _]; auto; [lra|].
      assert (Better : utility M i x < utility M i (trade x (x j) j k))
        by (unfold utility; rewrite dot_trade by assumption; nra).
      pose proof (fun y => unsatiated_pays_in_full M p i x _ y Best Traded Better) as Full.
      destruct Best as [Afford _]. split; [apply Rle_antisym; auto using Rle_refl|].
      intros y Hy Good. specialize (Full y Hy Good). lra.
    - intros l Hl Holds. specialize (Worst l Hl Holds).
      specialize (Top l Hl (bundle_available _ _ _ Hers l Hl Holds)). unfold regret in *. lra.
  Qed.

  Lemma agent_has_witness weak :
    (weak = false -> cheapest M p i x) -> (forall j, item M j -> 0 <= p j) ->
    exists top lam t, witness M p weak i x top lam t.
  Proof.
    intros Cheapest Prices. destruct favourite as (k & Hk & Available & Top). exists (value M i k).
    pose proof (satiated_or_spent k Hk Available Top) as Cases. pose proof (proj1 Best) as Afford.
    assert (Tight : cheapest M p i x -> exists lam t, witness M p weak i x (value M i k) lam t).
    { intros (lam & Weight & Line)%weight_exists. destruct worst_held as (j & Hj & Held & _).
      exists lam, (p j + lam * regret M i (value M i k) j). split; auto; [..|left|tauto].
      - intros l Hl Open. specialize (Line j l Hj Hl Held Open). unfold regret. lra.
      - intros l Hl Holds.
        pose proof (Line j l Hj Hl Held (bundle_available _ _ _ Hers l Hl Holds)).
        pose proof (Line l j Hl Hj Holds (bundle_available _ _ _ Hers j Hj Held)). unfold regret.
        lra. }
    destruct weak, Cases as [Satiated|[]]; auto. exists 1, 0. split; auto; [lra|].
    intros j Hj Open. specialize (Top j Hj Open). specialize (Prices j Hj). lra.
  Qed.
End OneAgent.

Lemma has_certificate M p weak s :
  well_formed M -> (forall i, agent M i -> 0 < demand M i) -> weak_equilibrium M p s ->
  (weak = false -> forall i, agent M i -> cheapest M p i (s i)) ->
  exists top lam t, certificate M p weak s top lam t.
Proof.
  intros Counts Demands (Feasible & Clears & Best) Cheapest.
  assert (Each : forall i, agent M i -> exists top lam t, witness M p weak i (s i) top lam t).
  { intros i Hi. apply agent_has_witness; auto using feasible_bundle. apply Clears. }
  apply (finite_choice 0) in Each as [top Each]. apply (finite_choice 0) in Each as [lam Each].
  apply (finite_choice 0) in Each as [t Each]. exists top, lam, t. now split.
Qed.

Theorem equilibrium_has_witness M p s :
  well_formed M -> (forall i, agent M i -> 0 < demand M i) -> equilibrium M p s ->
  exists top lam t, certificate M p false s top lam t.
Proof. intros Counts Demands [Weak Cheapest]. now apply has_certificate. Qed.

Theorem weak_equilibrium_has_witness M p s :
  well_formed M -> (forall i, agent M i -> 0 < demand M i) -> weak_equilibrium M p s ->
  exists top lam t, certificate M p true s top lam t.
Proof. intros. now apply has_certificate. Qed.
